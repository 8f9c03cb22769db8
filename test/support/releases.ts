import { expect, onTestFinished } from "vitest";
import { edgeDatabasePath } from "../../edge/store/open.ts";
import { EdgeStore } from "../../edge/store/store.ts";
import { HOUR } from "../../shared/clock.ts";
import { recordOfRoom } from "../../shared/wire/records.ts";
import { HOME } from "../releases/home.ts";
import { Scope } from "../releases/scope.ts";
import { roomRecordsOf } from "./uploads.ts";

/** A scope that ends with the test. */
export function testScope() {
  const scope = new Scope();
  onTestFinished(() => scope.end());
  return scope;
}

/** Fails with the first of the lines that a comparison gave. */
export function expectNone(lost) {
  expect(lost.slice(0, 25), `${lost.length} differences from the release`).toEqual([]);
}

/** Gives a site's edge an attic, with three samples and runs in its outbox. */
export function addAttic(site) {
  site.variables.KACHEL_ROOMS = `[{ id: attic, sensors: [{ type: mqtt, topic: kachel/${HOME}/local/attic }] }]`;
  const store = EdgeStore.open(edgeDatabasePath(site.dataDir));
  for (const { record } of roomRecordsOf("attic", 2, 0, 3)) {
    const startedAt = site.now - 3 * HOUR;
    store.enqueue(
      recordOfRoom("attic", { ...record, startedAt, ...(record.kind === "run" && { strategy: "adaptive" }) }),
    );
  }
  store.close();
}
