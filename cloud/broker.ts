import { once } from "node:events";
import { type AddressInfo, createServer, isIPv6, type Socket } from "node:net";
import { Aedes, type Client } from "aedes";
import { KachelError, messageOf } from "../shared/errors.ts";
import type { Log } from "../shared/log.ts";
import { MAX_MESSAGE_BYTES } from "../shared/messages.ts";
import type { CloudSettings } from "./settings.ts";

/** Above the upload limit, so that a message that is only somewhat too large still reaches the quarantine. */
const MAX_PACKET_BYTES = 4 * MAX_MESSAGE_BYTES;
/** What may wait for one subscriber. More is dropped: an edge sends again what is not acknowledged. */
const MAX_WAITING_BYTES = 16 * MAX_MESSAGE_BYTES;

export interface EmbeddedBroker {
  url: string;
  stop(): Promise<void>;
}

export async function startBroker({ host, port }: CloudSettings["listen"], log: Log): Promise<EmbeddedBroker> {
  const aedes = await Aedes.createBroker({
    // With a limit, aedes queues the excess without bound, where authorizeForward cannot drop it.
    concurrency: 0,
    authorizeForward: (client, packet) => (client.conn.writableLength > MAX_WAITING_BYTES ? null : packet),
  });
  const closeAedes = (): Promise<void> => new Promise((resolve) => aedes.close(resolve));

  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.once("close", () => sockets.delete(socket));
    const client = aedes.handle(socket);
    socket.on("readable", () => {
      if (socket.destroyed || announcedBytes(client) <= MAX_PACKET_BYTES) return;
      log.warn({ client: client.id, limit: MAX_PACKET_BYTES }, "dropped a client whose packet is too large");
      socket.destroy();
    });
  });
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    await closeAedes();
    throw listenError(cause, `${host}:${port}`);
  }
  server.on("error", (error) => log.error({ reason: error.message }, "the broker could not accept a connection"));

  const bound = server.address() as AddressInfo;
  const address = { "0.0.0.0": "127.0.0.1", "::": "::1" }[bound.address] ?? bound.address;
  log.info({ host, port: bound.port }, "the embedded broker is listening");
  return {
    url: `mqtt://${isIPv6(address) ? `[${address}]` : address}:${bound.port}`,
    async stop() {
      const closed = once(server.close(), "close");
      await closeAedes();
      // aedes does not know a socket that has not yet said CONNECT.
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}

/** aedes has no size limit and would buffer MQTT's 256 MB, so this asks its parser what the header announced. */
function announcedBytes(client: Client): number {
  return (client as unknown as { _parser: { packet: { length: number } } })._parser.packet.length;
}

function listenError(cause: unknown, address: string): KachelError {
  if ((cause as NodeJS.ErrnoException).code === "EADDRINUSE") {
    const advice = "Choose another cloud.listen.port, or set cloud.broker.url to use a broker that already runs.";
    return new KachelError("PORT_IN_USE", `The embedded broker's address ${address} is in use. ${advice}`, { cause });
  }
  return new KachelError("CANNOT_LISTEN", `The embedded broker cannot listen on ${address}: ${messageOf(cause)}`, {
    cause,
  });
}
