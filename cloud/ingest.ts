import { describeIssues, messageOf, parseJson } from "../shared/errors.ts";
import { type Ack, MAX_MESSAGE_BYTES, type RecordId, type Upload, uploadSchema } from "../shared/messages.ts";
import { type PlugRecord, recordSchema } from "../shared/records.ts";
import { storeDeliveries } from "./energy/live/deliveries.ts";
import { readingsOfPlugs } from "./energy/live/messages.ts";
import { noteAlarms, touchHome } from "./store/homes.ts";
import { quarantine, type Rejected } from "./store/quarantine.ts";
import { receive } from "./store/received.ts";
import { insertRuns, type StoredRun } from "./store/runs.ts";
import { insertSamples, type StoredSample } from "./store/samples.ts";
import type { Db } from "./store/schema.ts";

interface Sorted {
  runs: StoredRun[];
  samples: StoredSample[];
  plugs: (RecordId & { record: PlugRecord })[];
  rejected: Rejected[];
  ack?: Ack;
}

/**
 * Commits an upload and gives its acknowledgement. A bad record is quarantined and acknowledged, so that
 * the edge moves on. A bad envelope is quarantined, and names nothing to acknowledge.
 */
export async function ingest(db: Db, home: string, payload: Buffer | string, now: number): Promise<Ack | undefined> {
  const { runs, samples, plugs, rejected, ack } = sortPayload(payload);
  await db.transaction().execute(async (tx) => {
    await touchHome(tx, home, now);
    const fresh = new Set(await receive(tx, home, [...runs, ...samples, ...plugs]));
    const [newRuns, newSamples] = [runs.filter((run) => fresh.has(run)), samples.filter((one) => fresh.has(one))];
    await insertRuns(tx, home, newRuns);
    await insertSamples(tx, home, newSamples);
    await noteAlarms(
      tx,
      home,
      newSamples.map(({ sample }) => sample),
      now,
    );
    const deliveries = plugs
      .filter((one) => fresh.has(one))
      .map((one) => ({ ...one, home, readings: readingsOfPlugs(one.record) }));
    for (const [{ stream, seq, record }, reason] of await storeDeliveries(tx, deliveries, now)) {
      rejected.push({ reason, text: `${stream}/${seq} ${textOf(record)}` });
    }
    await quarantine(tx, home, rejected, now);
  });
  return ack;
}

function sortPayload(payload: Buffer | string): Sorted {
  const refuse = (reason: string): Sorted => ({
    runs: [],
    samples: [],
    plugs: [],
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
  return sortRecords(upload);
}

function sortRecords({ records }: Upload): Sorted {
  const ids = records.map(({ stream, seq }) => ({ stream, seq }));
  const sorted: Sorted = { runs: [], samples: [], plugs: [], rejected: [], ack: { v: 1, ids } };
  for (const { stream, seq, record } of records) {
    const { data, error } = recordSchema.safeParse(record);
    if (error) {
      const reason = describeIssues(error).slice(0, 5).join("; ");
      sorted.rejected.push({ reason, text: `${stream}/${seq} ${textOf(record)}` });
    } else if (data.kind === "run") sorted.runs.push({ stream, seq, run: data });
    else if (data.kind === "plugs") sorted.plugs.push({ stream, seq, record: data });
    else sorted.samples.push({ stream, seq, sample: data });
  }
  return sorted;
}

function textOf(record: unknown): string {
  try {
    return JSON.stringify(record);
  } catch {
    // JSON.parse takes any depth, but JSON.stringify runs out of stack.
    return "(nested too deeply to show)";
  }
}
