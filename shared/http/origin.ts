import { isIP } from "node:net";
import { hostname } from "node:os";
import type { FastifyRequest } from "fastify";
import { isLoopback } from "../access/addresses.ts";
import { Refusal } from "./api.ts";

const PROXY_HEADER = /^(forwarded|via|x-forwarded-.*|x-real-ip|cf-connecting-ip|true-client-ip)$/;

/** Empty for a Host header that is more than a name and a port. */
function hostNameOf({ headers }: FastifyRequest): string {
  return /^(\[[\da-f:.]+\]|[\w.-]+?)\.?(:\d{1,5})?$/.exec(headers.host?.toLowerCase() ?? "")?.[1] ?? "";
}

/** An unconfigured nginx adds no header, but speaks HTTP/1.0, which no browser does. */
function isProxied({ headers, raw }: FastifyRequest): boolean {
  return raw.httpVersion === "1.0" || Object.keys(headers).some((name) => PROXY_HEADER.test(name));
}

/** Made on this machine, and not on behalf of another. */
export function isLocal(request: FastifyRequest): boolean {
  return isLoopback(request.ip ?? "") && isLoopback(hostNameOf(request)) && !isProxied(request);
}

/** Keeps other sites out of the owner's browser: Host against DNS rebinding, and Origin against forged requests. */
export function refuseForeign(request: FastifyRequest, allowedHosts: readonly string[]): void {
  const [name, machine] = [hostNameOf(request), hostname().toLowerCase()];
  const listed = allowedHosts.map((host) => host.toLowerCase());
  const known = ["localhost", machine, `${machine.split(".")[0]}.local`, ...listed];
  if (!isIP(name.replace(/^\[|\]$/g, "")) && !known.includes(name)) {
    throw new Refusal(
      403,
      "FOREIGN_HOST",
      "This server is not known by that name. Add it to the allowedHosts setting.",
    );
  }
  const { origin, host = "" } = request.headers;
  if (origin === undefined) return;
  const page = URL.canParse(origin) ? new URL(origin) : undefined;
  if (page?.host === host.toLowerCase()) return;
  // A proxy may put its own idea of the host in place of the page's.
  if (page && isProxied(request) && page.port === "" && listed.includes(page.hostname)) return;
  throw new Refusal(403, "FOREIGN_ORIGIN", "Requests from another site's pages are refused.");
}
