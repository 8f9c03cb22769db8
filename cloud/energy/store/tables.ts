import { SqliteAdapter, sql } from "kysely";
import type { Db } from "../../store/schema.ts";
import type { Meter } from "../meter.ts";

export interface EnergyTables {
  meters: Meter & { id: number; home: string };
  /** As they came, so that late, repeated and reordered readings change no result. */
  readings: { meter: number; time: number; value: number; ends_at: number | null };
}

export async function createEnergyTables(db: Db): Promise<void> {
  let meters = db.schema.createTable("meters").addColumn("id", "bigint", (column) => column.primaryKey());
  for (const name of ["home", "building", "name", "unit", "kind", "role"]) {
    meters = meters.addColumn(name, "text", (column) => column.notNull());
  }
  await meters.execute();
  await db.schema.createIndex("meters_by_home").on("meters").column("home").execute();

  const readings = db.schema
    .createTable("readings")
    .addColumn("meter", "bigint", (column) => column.notNull())
    .addColumn("time", "bigint", (column) => column.notNull())
    .addColumn("value", "double precision", (column) => column.notNull())
    .addColumn("ends_at", "bigint")
    .addPrimaryKeyConstraint("readings_key", ["meter", "time"]);
  const sqlite = db.getExecutor().adapter instanceof SqliteAdapter;
  await (sqlite ? readings.modifyEnd(sql`without rowid`) : readings).execute();
}
