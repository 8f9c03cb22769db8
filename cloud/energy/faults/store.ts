import type { Db } from "../../store/schema.ts";
import type { Stretch } from "./fault.ts";

/** The faults that overlap a range, oldest first. No model should learn from them. */
export function faultyStretches(db: Db, meter: number, from: number, to: number): Promise<Stretch[]> {
  return db
    .selectFrom("faults")
    .select(["starts_at as from", "ends_at as to"])
    .where("meter", "=", meter)
    .where("ends_at", ">", from)
    .where("starts_at", "<", to)
    .orderBy("starts_at")
    .execute();
}
