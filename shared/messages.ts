import { z } from "zod";

/** A home's id is one topic level and one file name, so it holds no character that means anything in either. */
export const homeIdSchema = z
  .string()
  .regex(
    /^[a-z0-9][a-z0-9_-]{0,63}$/,
    "use 1 to 64 lower-case letters, digits, - or _, starting with a letter or digit",
  );

export const MAX_MESSAGE_BYTES = 512 * 1024;
export const MAX_UPLOAD_RECORDS = 200;

/** `records`, `restore` and `meters` go up from a home. The others come down from the cloud; `set` is retained. */
export type Channel = "records" | "restore" | "meters" | "ack" | "set" | "receipts" | "averages";

export function topicOf(home: string, channel: Channel): string {
  return `kachel/${home}/${channel}`;
}

/** The home that a topic belongs to, if it names a valid one. */
export function homeOf(topic: string): string | undefined {
  const [root, home] = topic.split("/");
  return root === "kachel" && homeIdSchema.safeParse(home).success ? home : undefined;
}

/**
 * An edge draws a new random stream at every start and counts its records from 1, so ids never
 * collide, whatever happens to its clock or its database.
 */
const recordIdSchema = z.object({
  stream: z.string().regex(/^[\w-]{1,36}$/),
  seq: z
    .int()
    .min(1)
    .max(2 ** 31 - 1),
});
export type RecordId = z.infer<typeof recordIdSchema>;

/** Each record is validated apart from its envelope, so that a bad one cannot hold up the others. */
export const uploadSchema = z.object({
  v: z.literal(1),
  records: z.array(recordIdSchema.extend({ record: z.unknown() })).max(MAX_UPLOAD_RECORDS),
});
export type Upload = z.infer<typeof uploadSchema>;

/** Sent only after the records are committed; the edge keeps each until then. */
export const ackSchema = z.object({ v: z.literal(1), ids: z.array(recordIdSchema).max(MAX_UPLOAD_RECORDS) });
export type Ack = z.infer<typeof ackSchema>;

/** Asks for an earlier set again. It is sent once, at QoS 0 and never retained; the new set is the answer. */
export const restoreRequestSchema = z.object({
  v: z.literal(1),
  version: z
    .int()
    .min(1)
    .max(2 ** 31 - 1),
});
export type RestoreRequest = z.infer<typeof restoreRequestSchema>;
