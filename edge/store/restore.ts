import { rmSync } from "node:fs";
import { HOUR } from "../../shared/clock.ts";
import { using } from "../../shared/store/sqlite.ts";
import { MAIN_ROOM } from "../../shared/wire/rooms.ts";
import { openDatabase } from "./format.ts";
import { lastGoodPath } from "./state.ts";

/** Puts restored rows before the present ones, in their own order. */
const earlierId = (table: string): string =>
  `id - (SELECT max(id) FROM saved.${table}) + (SELECT coalesce(min(id), 1) - 1 FROM main.${table})`;

/**
 * Replaces the state by a backup's and adds the history that is missing, in one transaction, which a running edge
 * takes up. Records since the backup are sent again, in case the cloud has lost them; it ignores those that it has.
 */
export function restoreEdge(path: string, backup: string): void {
  using(openDatabase(path), (db) => {
    db.pragma("busy_timeout = 10000");
    db.prepare("ATTACH ? AS saved").run(backup);
    db.transaction(() =>
      db.exec(`
        DELETE FROM main.state;
        INSERT INTO main.state SELECT * FROM saved.state;
        INSERT OR IGNORE INTO main.outbox SELECT ${earlierId("outbox")}, stream, seq, json FROM saved.outbox;
        INSERT OR IGNORE INTO main.outbox SELECT NULL, stream, seq, json FROM main.records AS r
          WHERE NOT EXISTS (SELECT 1 FROM saved.records WHERE stream = r.stream AND seq = r.seq) ORDER BY id;
        INSERT INTO main.hours
          SELECT ${earlierId("hours")}, started_at, seconds, inside, outside, target, duty, starts, disturbed,
            room, source_duty, source_starts
          FROM saved.hours AS h
          WHERE NOT EXISTS (SELECT 1 FROM main.hours WHERE room = h.room AND started_at = h.started_at);
        INSERT OR IGNORE INTO main.records
          SELECT ${earlierId("records")}, stream, seq, kind, started_at, json FROM saved.records
          WHERE started_at / ${HOUR} * ${HOUR} NOT IN
            (SELECT started_at FROM main.hours WHERE room = '${MAIN_ROOM}'
             EXCEPT SELECT started_at FROM saved.hours WHERE room = '${MAIN_ROOM}');`),
    ).immediate();
  });
  // It would bring back values that the backup does not have.
  rmSync(lastGoodPath(path), { force: true });
}
