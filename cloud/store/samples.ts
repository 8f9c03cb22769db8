import type { RecordId } from "../../shared/wire/messages.ts";
import type { Sample } from "../../shared/wire/records.ts";
import { piecesOf } from "./dialect.ts";
import type { Db } from "./schema.ts";

export type StoredSample = RecordId & { sample: Sample };

/** A sample that is already there is left as it is. */
export async function insertSamples(db: Db, samples: (StoredSample & { home: string })[]): Promise<void> {
  const rows = samples.map(({ home, stream, seq, sample }) => ({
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
    sun: sample.sun ?? null,
    within: sample.within ?? null,
    heard: sample.heard ?? null,
    flame: sample.flame ?? null,
    floored: sample.floored ?? null,
    hot_water: sample.hotWater ?? null,
    flow: sample.flow ?? null,
    watts: sample.watts ?? null,
    others: sample.others ?? null,
    source_duty: sample.sourceDuty ?? null,
    source_starts: sample.sourceStarts ?? null,
  }));
  for (const piece of piecesOf(rows)) {
    await db
      .insertInto("samples")
      .values(piece)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
  }
}

/** The samples that began between two moments, oldest first, whatever the order in which they arrived. */
export async function samplesBetween(db: Db, home: string, from: number, to: number): Promise<Sample[]> {
  const rows = await db
    .selectFrom("samples")
    .select([
      "started_at as startedAt",
      "inside",
      "outside",
      "target",
      "duty",
      "starts",
      "disturbed",
      "sun",
      "within",
      "heard",
      "flame",
      "floored",
      "hot_water as hotWater",
      "flow",
      "watts",
      "others",
      "source_duty as sourceDuty",
      "source_starts as sourceStarts",
    ])
    .where("home", "=", home)
    .where("started_at", ">=", from)
    .where("started_at", "<=", to)
    .orderBy("started_at")
    .orderBy("stream")
    .orderBy("seq")
    .execute();
  return rows.map(
    ({ sun, within, heard, flame, floored, hotWater, flow, watts, others, sourceDuty, sourceStarts, ...row }) => ({
      kind: "sample",
      ...row,
      disturbed: row.disturbed === 1,
      ...(sun !== null && { sun }),
      ...(within !== null && { within }),
      ...(heard !== null && { heard }),
      ...(flame !== null && { flame }),
      ...(floored !== null && { floored }),
      ...(hotWater !== null && { hotWater }),
      ...(flow !== null && { flow }),
      ...(watts !== null && { watts }),
      ...(others !== null && { others }),
      ...(sourceDuty !== null && { sourceDuty }),
      ...(sourceStarts !== null && { sourceStarts }),
    }),
  );
}
