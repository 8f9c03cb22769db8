import type { RecordId } from "../../shared/messages.ts";
import type { Sample } from "../../shared/records.ts";
import type { Db } from "./schema.ts";

export type StoredSample = RecordId & { sample: Sample };

/** A sample that is already there is left as it is. */
export async function insertSamples(db: Db, home: string, samples: StoredSample[]): Promise<void> {
  if (samples.length === 0) return;
  const rows = samples.map(({ stream, seq, sample }) => ({
    home,
    stream,
    seq,
    started_at: sample.startedAt,
    inside: sample.inside,
    outside: sample.outside,
    target: sample.target,
    duty: sample.duty,
    starts: sample.starts,
    disturbed: Number(sample.disturbed),
  }));
  await db
    .insertInto("samples")
    .values(rows)
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}
