import { z } from "zod";
import { SECOND } from "../../shared/clock.ts";
import type { Api } from "../../shared/http/server.ts";
import { ALARMS, type AlarmCode } from "../../shared/wire/alarms.ts";
import { isAboutRoom } from "../alarm-wording.ts";
import type { EdgeContext } from "../context.ts";
import { isCalling, type RoomStatus, type Status } from "../status.ts";
import { figuresIn } from "./heat-source.ts";

interface Totals {
  steps: number;
  starts: number;
  burnSeconds: number;
}

/** The values of its labels, and then its own. */
type Row = [...labels: string[], value: number | boolean | null];
type Family = (name: string, help: string, labels: string[], rows: Row[]) => void;

const ROOM_ALARMS = (Object.keys(ALARMS) as AlarmCode[]).filter(isAboutRoom);

function addRooms(family: Family, rooms: readonly RoomStatus[], dryRun: boolean): void {
  const each = (name: string, help: string, labels: string[], rowsOf: (room: RoomStatus) => Row[]): void =>
    family(
      `kachel_room_${name}`,
      help,
      ["room", ...labels],
      rooms.flatMap((room) => rowsOf(room).map((row): Row => [room.id, ...row])),
    );
  each("info", "Each room's name.", ["name"], ({ name }) => [[name, 1]]);
  each("inside_celsius", "The room's temperature.", [], ({ inside }) => [[inside]]);
  each("target_celsius", "The room's target.", [], ({ target }) => [[target]]);
  each("heated", "1 while the room gets heat.", [], ({ heated }) => [[heated && !dryRun]]);
  each("window_open", "1 while an open window pauses the room.", [], ({ windowOpen }) => [[windowOpen]]);
  each("scenario_set_version", "The room's scenario set.", [], ({ setVersion }) => [[setVersion]]);
  each("sensor_celsius", "Each of the room's sensors.", ["sensor"], ({ sensors }) =>
    sensors.map(({ name, celsius }) => [name, celsius]),
  );
  each("valve_open", "1 while the valve is known to be open.", ["valve"], ({ valves }) =>
    valves.map(({ name, open }) => [name, open]),
  );
  each("valve_lost", "1 while the valve cannot be worked.", ["valve"], ({ valves }) =>
    valves.map(({ name, problem }) => [name, problem !== null]),
  );
  each("alarm_active", "1 while the alarm is raised for the room.", ["code"], ({ alarms }) =>
    ROOM_ALARMS.map((code) => [code, alarms.includes(code)]),
  );
}

/** Built anew for each scrape, so that a value that is unknown now is absent and never stale. */
async function render(status: Status, totals: Totals): Promise<{ type: string; text: string }> {
  // Its default metrics are left out: they sample the event loop a hundred times a second.
  const { Counter, Gauge, Registry } = await import("prom-client");
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, value: number | boolean | null): void => {
    if (value !== null) new Gauge({ name, help, registers }).set(Number(value));
  };
  const counter = (name: string, help: string, value: number): void =>
    new Counter({ name, help, registers }).inc(value);
  const family: Family = (name, help, labelNames, rows) => {
    const gauges = new Gauge({ name, help, labelNames, registers });
    for (const row of rows)
      if (row.at(-1) !== null) gauges.labels(...(row.slice(0, -1) as string[])).set(Number(row.at(-1)));
  };

  gauge("kachel_inside_celsius", "The inside temperature.", status.inside);
  gauge("kachel_outside_celsius", "The outside temperature.", status.outside);
  gauge("kachel_target_celsius", "The target in force.", status.target);
  gauge("kachel_boiler_on", "1 while the boiler is called.", status.boiler && !status.dryRun);
  gauge("kachel_window_open", "1 while an open window pauses the heating.", status.windowOpen);
  gauge("kachel_cloud_connected", "1 while the cloud's broker is connected.", status.cloud.connected);
  gauge("kachel_outbox_records", "Records that the cloud has not acknowledged.", status.cloud.backlog);
  gauge("kachel_scenario_set_version", "The scenario set in use.", status.setVersion);
  family(
    "kachel_sensor_celsius",
    "Each inside sensor.",
    ["sensor"],
    status.sensors.map(({ name, celsius }) => [name, celsius]),
  );
  family(
    "kachel_alarm_active",
    "1 while the alarm is raised.",
    ["code"],
    Object.keys(ALARMS).map((code) => [code, status.alarms.includes(code)]),
  );
  if (status.rooms) addRooms(family, status.rooms, status.dryRun);
  const { fault, ...source } = status.heatSource ?? {};
  for (const [key, { name, metric }, value] of figuresIn(source)) {
    (key === "starts" ? counter : gauge)(`kachel_source_${metric}`, `${name}, as the heat source reports it.`, +value);
  }
  if (fault !== undefined) {
    family("kachel_source_fault", "1 while the heat source reports a fault.", ["code"], [[fault?.code ?? "", !!fault]]);
  }
  counter("kachel_control_steps_total", "Steps of the control loop.", totals.steps);
  counter("kachel_boiler_starts_total", "Starts of the boiler.", totals.starts);
  counter("kachel_boiler_on_seconds_total", "The time that the boiler was called.", totals.burnSeconds);
  const { user, system } = process.cpuUsage();
  counter("process_cpu_seconds_total", "User and system CPU time.", (user + system) / 1e6);
  gauge("process_resident_memory_bytes", "Resident memory.", process.memoryUsage.rss());
  return { type: registry.contentType, text: await registry.metrics() };
}

export function addMetricsRoute(api: Api, { settings, clock, thermostat, events, status }: EdgeContext): void {
  const totals: Totals = { steps: 0, starts: 0, burnSeconds: 0 };
  let before = { on: false, at: clock.monotonic() };
  const count = (): void => {
    const now = { on: !settings.dryRun && isCalling(thermostat), at: clock.monotonic() };
    totals.steps++;
    if (before.on) totals.burnSeconds += (now.at - before.at) / SECOND;
    else if (now.on) totals.starts++;
    before = now;
  };
  // The first step comes before the server.
  count();
  events.on("step", count);

  const schema = { summary: "Metrics for Prometheus", produces: ["text/plain"], response: { 200: z.string() } };
  api.get("/metrics", { schema }, async (_request, reply) => {
    const { type, text } = await render(status(), totals);
    return reply.type(type).send(text);
  });
}
