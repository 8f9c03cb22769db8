import fc from "fast-check";
import { expect, test } from "vitest";
import { aSample, START } from "../test/support/uploads.ts";
import { ingestUploads } from "./ingest.ts";
import { openStore } from "./store/store.ts";

const upload = fc.record({
  home: fc.constantFrom("a", "b"),
  seqs: fc.array(fc.integer({ min: 1, max: 12 }), { maxLength: 5 }),
});

function incomingOf({ home, seqs }) {
  const sampleOf = (seq) => aSample({ startedAt: START + seq, ...(seq % 2 && { alarms: ["NO_HEAT"] }) });
  const records = seqs.map((seq) => ({ stream: "s", seq, record: sampleOf(seq) }));
  return { home, payload: JSON.stringify({ v: 1, records }) };
}

test("however uploads are ordered, repeated and batched, each record is stored once and the latest alarms hold", async () => {
  const db = await openStore(":memory:");
  const property = fc.asyncProperty(fc.array(fc.array(upload, { maxLength: 4 }), { maxLength: 5 }), async (batches) => {
    for (const table of ["homes", "samples", "received"]) await db.deleteFrom(table).execute();
    for (const batch of batches) {
      const acks = await ingestUploads(db, batch.map(incomingOf), START);
      expect(acks.map(({ ids }) => ids.map(({ seq }) => seq))).toEqual(batch.map(({ seqs }) => seqs));
    }
    for (const { home, alarms } of await db.selectFrom("homes").selectAll().execute()) {
      const sent = new Set(batches.flat().flatMap((one) => (one.home === home ? one.seqs : [])));
      const seqs = [...sent].sort((a, b) => a - b);
      const rowsOf = (table, order) =>
        db.selectFrom(table).selectAll().where("home", "=", home).orderBy(order).execute();
      expect((await rowsOf("samples", "seq")).map(({ seq }) => seq)).toEqual(seqs);
      const ranges = await rowsOf("received", "first_seq");
      expect(ranges.map((range) => range.first_seq)).toEqual(seqs.filter((seq) => !sent.has(seq - 1)));
      expect(ranges.map((range) => range.last_seq)).toEqual(seqs.filter((seq) => !sent.has(seq + 1)));
      expect(alarms).toBe(seqs.at(-1) % 2 ? '["NO_HEAT"]' : "[]");
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 100 }).finally(() => db.destroy());
});
