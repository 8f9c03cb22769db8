import type { Db } from "../../store/schema.ts";
import type { Readings } from "../meter.ts";

const ROWS_A_STATEMENT = 500;

/** A reading for a time that the meter already has replaces it, as a utility's correction should. */
export async function putReadings(db: Db, meter: number, { times, values, ends }: Readings): Promise<void> {
  const rows = new Map(
    Array.from(times, (time, at) => [time, { meter, time, value: values[at] as number, ends_at: ends?.[at] ?? null }]),
  );
  const all = [...rows.values()];
  for (let from = 0; from < all.length; from += ROWS_A_STATEMENT) {
    await db
      .insertInto("readings")
      .values(all.slice(from, from + ROWS_A_STATEMENT))
      .onConflict((conflict) =>
        conflict
          .columns(["meter", "time"])
          .doUpdateSet((eb) => ({ value: eb.ref("excluded.value"), ends_at: eb.ref("excluded.ends_at") })),
      )
      .execute();
  }
}

/** The readings from `from` and before `to`, oldest first. An end that is not known is NaN. */
export async function readingsBetween(db: Db, meter: number, from: number, to: number): Promise<Readings> {
  const rows = await db
    .selectFrom("readings")
    .select(["time", "value", "ends_at"])
    .where("meter", "=", meter)
    .where("time", ">=", from)
    .where("time", "<", to)
    .orderBy("time")
    .execute();
  return {
    times: Float64Array.from(rows, (row) => row.time),
    values: Float64Array.from(rows, (row) => row.value),
    ends: Float64Array.from(rows, (row) => row.ends_at ?? Number.NaN),
  };
}
