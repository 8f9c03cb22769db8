import { describeIssues, messageOf, parseJson } from "../shared/errors.ts";
import {
  type Ack,
  type Incoming,
  MAX_MESSAGE_BYTES,
  type RecordId,
  type Upload,
  uploadSchema,
} from "../shared/wire/messages.ts";
import { recordSchema } from "../shared/wire/records.ts";
import { roomKeyOf } from "../shared/wire/rooms.ts";
import { settleSets } from "./held-sets.ts";
import { lacksOf, type Report } from "./lacks.ts";
import { noteAlarms, touchHomes } from "./store/homes.ts";
import { quarantine, type Rejected } from "./store/quarantine.ts";
import { receive } from "./store/received.ts";
import { insertRuns, type StoredRun } from "./store/runs.ts";
import { insertSamples, type StoredSample } from "./store/samples.ts";
import type { Db, HomeRecord, StoreModules } from "./store/schema.ts";

type Origin = RecordId & { home: string; room?: string };

const underItsRoom = <T extends Origin>(one: T): T =>
  one.room ? { ...one, home: roomKeyOf(one.home, one.room) } : one;

interface Sorted extends Report {
  runs: (StoredRun & Origin)[];
  samples: (StoredSample & Origin)[];
  /** Those that are a module's. */
  others: (Origin & HomeRecord)[];
  rejected: Rejected[];
  set?: unknown;
  ack?: Ack;
}

/**
 * Commits an upload and gives its acknowledgement. A bad record is quarantined and acknowledged, so that
 * the edge moves on. A bad envelope is quarantined, and names nothing to acknowledge.
 */
export async function ingest(
  db: Db,
  home: string,
  payload: Buffer | string,
  now: number,
  modules?: StoreModules,
): Promise<Ack | undefined> {
  return (await ingestUploads(db, [{ home, payload }], now, modules))[0];
}

/** The same for the uploads of any homes, in one transaction and a few statements. */
export async function ingestUploads(
  db: Db,
  batch: readonly Incoming[],
  now: number,
  modules: StoreModules = [],
): Promise<(Ack | undefined)[]> {
  const uploads = batch.map(sortPayload);
  const lacks = await db.transaction().execute(async (tx) => {
    const homes = batch.map(({ home }) => home);
    const alarmsAt = await touchHomes(tx, homes, now);
    const records = uploads.flatMap(({ runs, samples, others }) => [...runs, ...samples, ...others]);
    const fresh = await receive<Origin>(tx, records);
    const isFresh = (record: Origin): boolean => fresh.has(record);
    const samples = uploads.flatMap(({ samples }) => samples.filter(isFresh)).map(underItsRoom);
    const runs = uploads.flatMap(({ runs }) => runs.filter(isFresh)).map(underItsRoom);
    const rooms = [...samples, ...runs].flatMap(({ home, room }) => (room ? home : []));
    for (const [room, at] of await touchHomes(tx, rooms, now)) alarmsAt.set(room, at);
    await insertRuns(tx, runs);
    await insertSamples(tx, samples);
    await noteAlarms(tx, samples, alarmsAt, now);
    const others = uploads.flatMap(({ others, rejected }) =>
      others.filter(isFresh).map((one) => ({ ...one, rejected })),
    );
    const reasons = await storeOthers(tx, others, now, modules);
    for (const one of others) {
      const reason = reasons.get(one);
      if (reason) one.rejected.push({ reason, text: `${one.stream}/${one.seq} ${textOf(one.record)}` });
    }
    for (const { home, rejected } of uploads) await quarantine(tx, home, rejected, now);
    return lacksOf(tx, uploads, await settleSets(tx, uploads, now));
  });
  return uploads.map(({ ack }, index) => (ack && lacks[index] ? { ...ack, lacks: lacks[index] } : ack));
}

/** Gives a reason for each record that was not stored. */
async function storeOthers(
  tx: Db,
  all: HomeRecord[],
  now: number,
  modules: StoreModules,
): Promise<Map<HomeRecord, string>> {
  const reasons: [HomeRecord, string][] = [];
  for (const kind of new Set(all.map(({ record }) => record.kind))) {
    const own = all.filter(({ record }) => record.kind === kind);
    const store = modules.find(({ records }) => records[kind])?.records[kind];
    reasons.push(...(store ? await store(tx, own, now) : new Map(own.map((one) => [one, `No module takes ${kind}.`]))));
  }
  return new Map(reasons);
}

function sortPayload({ home, payload }: Incoming): Sorted {
  const sorted: Sorted = { home, runs: [], samples: [], others: [], refused: [], rejected: [] };
  const refuse = (reason: string): Sorted => ({
    ...sorted,
    rejected: [{ reason, text: payload.slice(0, MAX_MESSAGE_BYTES).toString() }],
  });
  const bytes = Buffer.byteLength(payload);
  if (bytes > MAX_MESSAGE_BYTES) return refuse(`The upload has ${bytes} bytes; the limit is ${MAX_MESSAGE_BYTES}.`);
  let upload: Upload;
  try {
    upload = parseJson(uploadSchema, payload.toString(), "The upload");
  } catch (error) {
    return refuse(messageOf(error));
  }
  const { records, holds, set } = upload;
  for (const record of records) sortRecord(record, sorted);
  return { ...sorted, holds, set, ack: { v: 1, ids: records.map(({ stream, seq }) => ({ stream, seq })) } };
}

function sortRecord({ stream, seq, record }: Upload["records"][number], sorted: Sorted): void {
  const { home } = sorted;
  const { data, error } = recordSchema.safeParse(record);
  if (error) {
    const reason = describeIssues(error).slice(0, 5).join("; ");
    sorted.refused.push({ stream, seq });
    sorted.rejected.push({ reason, text: `${stream}/${seq} ${textOf(record)}` });
  } else if (data.kind === "run") sorted.runs.push({ home, stream, seq, run: data });
  else if (data.kind === "sample") sorted.samples.push({ home, stream, seq, sample: data });
  else if (data.kind === "room") {
    const [origin, own] = [{ home, stream, seq, room: data.room }, data.record];
    if (own.kind === "run") sorted.runs.push({ ...origin, run: own });
    else sorted.samples.push({ ...origin, sample: own });
  } else sorted.others.push({ home, stream, seq, record: data });
}

function textOf(record: unknown): string {
  try {
    return JSON.stringify(record);
  } catch {
    // JSON.parse takes any depth, but JSON.stringify runs out of stack.
    return "(nested too deeply to show)";
  }
}
