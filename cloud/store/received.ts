import type { RecordId } from "../../shared/messages.ts";
import type { Db } from "./schema.ts";

/**
 * Notes the records as received, and gives those that are new. Ids are kept as ranges, usually one a stream, so a
 * duplicate is still known when its row has long been thinned away.
 */
export async function receive<T extends RecordId>(db: Db, home: string, records: readonly T[]): Promise<T[]> {
  const fresh = new Map<string, T>();
  for (const stream of new Set(records.map((record) => record.stream))) {
    const own = records.filter((record) => record.stream === stream);
    const seqs = own.map(({ seq }) => seq);
    const ranges = await db
      .deleteFrom("received")
      .where("home", "=", home)
      .where("stream", "=", stream)
      .where("first_seq", "<=", Math.max(...seqs) + 1)
      .where("last_seq", ">=", Math.min(...seqs) - 1)
      .returning(["first_seq", "last_seq"])
      .execute();
    for (const record of own) {
      if (ranges.some((range) => range.first_seq <= record.seq && record.seq <= range.last_seq)) continue;
      fresh.set(`${stream}/${record.seq}`, record);
      ranges.push({ first_seq: record.seq, last_seq: record.seq });
    }
    const joined: typeof ranges = [];
    for (const range of ranges.sort((a, b) => a.first_seq - b.first_seq)) {
      const last = joined.at(-1);
      if (last && range.first_seq <= last.last_seq + 1) last.last_seq = Math.max(last.last_seq, range.last_seq);
      else joined.push(range);
    }
    for (let from = 0; from < joined.length; from += 1000) {
      const rows = joined.slice(from, from + 1000).map((range) => ({ home, stream, ...range }));
      await db.insertInto("received").values(rows).execute();
    }
  }
  return [...fresh.values()];
}
