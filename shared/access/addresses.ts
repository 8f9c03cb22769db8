import { isIPv4, isIPv6 } from "node:net";

/** For an address or a host name, with or without the brackets of a URL. */
export function isLoopback(host: string): boolean {
  const plain = host.replace(/^\[(.*)\]$/, "$1").replace(/^::ffff:/i, "");
  return plain === "localhost" || plain === "::1" || (isIPv4(plain) && plain.startsWith("127."));
}

/** The `host:port` at which this machine reaches its own listener. */
export function ownAuthority(host: string, port: number): string {
  const address = { "0.0.0.0": "127.0.0.1", "::": "::1" }[host] ?? host;
  return `${isIPv6(address) ? `[${address}]` : address}:${port}`;
}
