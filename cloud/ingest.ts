import { describeIssues, messageOf, parseJson } from "../shared/errors.ts";
import {
  type Ack,
  type Incoming,
  MAX_MESSAGE_BYTES,
  type RecordId,
  type Upload,
  uploadSchema,
} from "../shared/wire/messages.ts";
import { type Run, recordSchema } from "../shared/wire/records.ts";
import { MAIN_ROOM, roomKeyOf } from "../shared/wire/rooms.ts";
import { type Evidence, settleSets } from "./held-sets.ts";
import { lacksOf, type Report } from "./lacks.ts";
import { admitRooms, TOO_MANY_ROOMS } from "./room-limit.ts";
import { noteAlarms, touchHomes } from "./store/homes.ts";
import { quarantine, type Rejected } from "./store/quarantine.ts";
import { receive } from "./store/received.ts";
import { insertRuns, type StoredRun } from "./store/runs.ts";
import { insertSamples, type StoredSample } from "./store/samples.ts";
import type { Db, HomeRecord, StoreModules } from "./store/schema.ts";

/** A home counts its records as one stream, whatever their room. */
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
  roomSet?: Upload["roomSet"];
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
    const rooms = await admitRooms(tx, uploads.flatMap(roomKeysIn), now);
    await touchHomes(tx, [...rooms], now);
    for (const upload of uploads) keepOnly(rooms, upload);
    const records = uploads.flatMap(({ runs, samples, others }) => [...runs, ...samples, ...others]);
    const fresh = await receive<Origin>(tx, records);
    const isFresh = (record: Origin): boolean => fresh.has(record);
    const samples = uploads.flatMap(({ samples }) => samples.filter(isFresh));
    await insertRuns(tx, uploads.flatMap(({ runs }) => runs.filter(isFresh)).map(underItsRoom));
    await insertSamples(tx, samples.map(underItsRoom));
    await noteAlarms(
      tx,
      samples.filter(({ room }) => !room),
      alarmsAt,
      now,
    );
    const others = uploads.flatMap(({ others, rejected }) =>
      others.filter(isFresh).map((one) => ({ ...one, rejected })),
    );
    const reasons = await storeOthers(tx, others, now, modules);
    for (const one of others) {
      const reason = reasons.get(one);
      if (reason) one.rejected.push({ reason, text: `${one.stream}/${one.seq} ${textOf(one.record)}` });
    }
    for (const { home, rejected } of uploads) await quarantine(tx, home, rejected, now);
    return lacksOf(tx, uploads, await settleSets(tx, uploads.flatMap(evidenceIn), now));
  });
  return uploads.map(({ ack }, index) => (ack && lacks[index] ? { ...ack, lacks: lacks[index] } : ack));
}

function roomKeysIn({ home, runs, samples, holds }: Sorted): string[] {
  return [...(holds?.rooms ?? []), ...samples, ...runs].flatMap(({ room }) => (room ? roomKeyOf(home, room) : []));
}

/** Refuses what an upload has of other rooms than these, as it would an invalid record. */
function keepOnly(keys: Set<string>, upload: Sorted): void {
  const isKept = ({ room }: { room?: string }): boolean => !room || keys.has(roomKeyOf(upload.home, room));
  for (const one of [...upload.samples, ...upload.runs].filter((one) => !isKept(one))) {
    const { stream, seq, room } = one;
    upload.refused.push({ stream, seq });
    const text = `${stream}/${seq} ${textOf({ room, record: "run" in one ? one.run : one.sample })}`;
    upload.rejected.push({ reason: TOO_MANY_ROOMS, text });
  }
  upload.samples = upload.samples.filter(isKept);
  upload.runs = upload.runs.filter(isKept);
  if (upload.holds?.rooms) upload.holds.rooms = upload.holds.rooms.filter(isKept);
}

/** What an upload shows of each room's set. Runs count only where the edge does not say what it holds. */
function evidenceIn({ home, holds, set, roomSet, runs }: Sorted): Evidence[] {
  if (!holds) {
    const highest = new Map<string, Run>();
    for (const { room = MAIN_ROOM, run } of runs)
      if (run.setVersion > (highest.get(room)?.setVersion ?? 0)) highest.set(room, run);
    return [...highest].map(([room, run]) => ({ key: roomKeyOf(home, room), run }));
  }
  const others = (holds.rooms ?? []).map(({ room, set: held }) => ({
    key: roomKeyOf(home, room),
    held,
    offered: roomSet?.room === room ? roomSet.set : undefined,
  }));
  return [{ key: home, held: holds.set, offered: set }, ...others];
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
  const { records, holds, set, roomSet } = upload;
  for (const record of records) sortRecord(record, sorted);
  return { ...sorted, holds, set, roomSet, ack: { v: 1, ids: records.map(({ stream, seq }) => ({ stream, seq })) } };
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
