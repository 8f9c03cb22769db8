import type { FastifyReply } from "fastify";
import { SECOND } from "../clock.ts";

const MAX_STREAMS = 64;
/** Clients take a longer silence for a dead connection. */
const HEARTBEAT = 15 * SECOND;
/** A stream is checked against the login only when it opens, so it does not live for ever. */
const LONGEST = 3600 * SECOND;

/** Server-sent events that carry whole states: each is sent when it has changed, and all at every heartbeat. */
export class EventStreams<Subject = never> {
  private readonly streams = new Map<FastifyReply["raw"], { subject?: Subject; sent: Map<string, string> }>();

  constructor(private readonly states: (subject?: Subject) => Record<string, unknown>) {}

  /** The states of each `subject` are worked out once, however many streams follow it. */
  open(reply: FastifyReply, subject?: Subject): void {
    if (this.streams.size >= MAX_STREAMS) {
      void reply
        .code(429)
        .send({ code: "TOO_MANY_STREAMS", message: `At most ${MAX_STREAMS} pages can be open at once.` });
      return;
    }
    const [stream, sent] = [reply.hijack().raw, new Map<string, string>()];
    for (const [name, value] of Object.entries(reply.getHeaders()))
      if (value !== undefined) stream.setHeader(name, value);
    stream.writeHead(200, {
      "content-type": "text/event-stream",
      "cache-control": "no-store",
      "x-accel-buffering": "no",
    });
    const heartbeat = setInterval(() => {
      sent.clear();
      this.publish();
    }, HEARTBEAT);
    const expiry = setTimeout(() => stream.destroy(), LONGEST);
    stream.on("close", () => {
      clearInterval(heartbeat);
      clearTimeout(expiry);
      this.streams.delete(stream);
    });
    this.streams.set(stream, { subject, sent });
    this.publish();
  }

  publish(): void {
    const known = new Map<Subject | undefined, [event: string, json: string][]>();
    for (const [stream, { subject, sent }] of this.streams) {
      const states =
        known.get(subject) ??
        Object.entries(this.states(subject)).map(([event, state]): [string, string] => [event, JSON.stringify(state)]);
      known.set(subject, states);
      for (const [event, json] of states) {
        // A client that does not read misses states, and gets the latest when it reads again.
        if (sent.get(event) === json || stream.writableNeedDrain) continue;
        sent.set(event, json);
        stream.write(`event: ${event}\ndata: ${json}\n\n`);
      }
    }
  }
}
