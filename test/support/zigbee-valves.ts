import { createRequire } from "node:module";
import { MINUTE } from "../../shared/clock.ts";

const load = createRequire(import.meta.url);
const { prepareDefinition } = load("zigbee-herdsman-converters");

const OCCUPIED = "occupied_heating_setpoint";
const CURRENT = "current_heating_setpoint";
const demandAt = (margin) => Math.round(Math.min(100, Math.max(0, 40 * margin)));

/**
 * Valves as they come out of the box, each on a week of its own. What they accept comes from their real definitions. What
 * they do with it follows those definitions' descriptions and owners' reports, and shares nothing with the driver.
 */
export const MODELS = {
  sonoff: {
    definition: ["sonoff", "TRVZB"],
    has: {
      [OCCUPIED]: 19,
      system_mode: "auto",
      temperature_sensor_select: "local_temperature",
      valve_opening_degree: 100,
      valve_closing_degree: 100,
      smart_temperature_control: false,
      frost_protection_temperature: 7,
    },
    feed: { key: "external_temperature_input", minutes: 60, shown: true },
    usesFeed: (has) => has.temperature_sensor_select === "remote_temperature",
    move(has, margin) {
      const heats = has.system_mode !== "off" && (margin >= 1 || (margin > 0 && has.running_state === "heat"));
      const percent = heats ? has.valve_opening_degree : 100 - has.valve_closing_degree;
      return { percent, tells: { running_state: heats ? "heat" : "idle" } };
    },
  },
  danfoss: {
    definition: ["danfoss", "014G2461"],
    has: { [OCCUPIED]: 19, programming_operation_mode: "schedule", heat_available: false, radiator_covered: false },
    feed: { key: "external_measured_room_sensor", minutes: 35, scale: 100 },
    usesFeed: (has) => has.radiator_covered && has.external_measured_room_sensor !== -8000,
    move(has, margin) {
      const percent = has.heat_available ? demandAt(margin) : 0;
      return { percent, tells: { pi_heating_demand: percent, running_state: percent > 0 ? "heat" : "idle" } };
    },
  },
  aqara: {
    definition: ["lumi", "SRTS-A01"],
    has: { [OCCUPIED]: 19, system_mode: "off", preset: "auto", sensor: "internal" },
    feed: { key: "external_temperature_input", minutes: Number.POSITIVE_INFINITY, shown: true },
    usesFeed: (has) => has.sensor === "external",
    unreported: ["sensor", "external_temperature_input"],
    move: (has, margin) => ({ percent: has.system_mode === "off" ? 0 : demandAt(margin) }),
  },
  bosch: {
    definition: ["bosch", "BTH-RA"],
    has: { [OCCUPIED]: 19, operating_mode: "schedule" },
    feed: { key: "remote_temperature", minutes: 30, shown: true },
    usesFeed: () => true,
    move(has, margin, ageOf) {
      const percent = ageOf("pi_heating_demand") < 15 * MINUTE ? has.pi_heating_demand : demandAt(margin);
      return { percent, tells: { pi_heating_demand: percent } };
    },
  },
  tuya: {
    definition: ["tuya", "TS0601_thermostat"],
    has: { [CURRENT]: 19, preset: "schedule", force: "normal", system_mode: "auto" },
    move(has, margin) {
      const percent = has.system_mode === "heat" || has.force === "open" ? 100 : demandAt(margin);
      return { percent, tells: { position: percent } };
    },
  },
  tv02: {
    definition: ["tuya", "TV02-Zigbee"],
    has: { [CURRENT]: 19, preset: "auto", system_mode: "heat" },
    move: (has, margin) => ({ percent: has.system_mode === "off" ? 0 : demandAt(margin) }),
  },
};

const definitions = new Map();

function definitionOf([file, model]) {
  if (!definitions.has(model)) {
    const all = load(`zigbee-herdsman-converters/devices/${file}`).definitions;
    const real = prepareDefinition(all.find((one) => one.model === model));
    const given = typeof real.exposes === "function" ? real.exposes({ isDummyDevice: true }, {}) : real.exposes;
    definitions.set(model, { real, exposes: JSON.parse(JSON.stringify(given)) });
  }
  return definitions.get(model);
}

function objectionTo(feature, value) {
  if (!(feature?.access & 2)) return "cannot be written";
  if (feature.type === "enum") return feature.values.includes(value) ? undefined : "is not offered";
  if (feature.type === "binary")
    return [feature.value_on, feature.value_off].includes(value) ? undefined : "is no flag";
  return typeof value === "number" && value >= feature.value_min && value <= feature.value_max
    ? undefined
    : "is out of range";
}

/** One valve and zigbee2mqtt's side of it. Every command goes through the real converter, to an endpoint that notes it. */
export class ZigbeeValve {
  /** The air at its head. */
  air = 19.8;
  dead = false;
  /** Its motor does not move, and it says so where it can. */
  seized = false;
  /** What its firmware makes of a value. */
  takes = (_key, value) => value;
  /** The commands that it was sent, the frames that came of them, and whatever its definition objects to. */
  writes = [];
  asked = [];
  frames = [];
  objections = [];
  cache = {};
  percent = 0;
  private readonly writtenAt = new Map();

  constructor(
    readonly kind,
    readonly topic,
    private readonly clock,
    private readonly publish,
  ) {
    this.model = MODELS[kind];
    Object.assign(this, definitionOf(this.model.definition));
    this.has = { ...this.model.has, battery: 90 };
    this.features = this.exposes.flatMap((one) => (one.type === "climate" ? one.features : one));
    this.setPointKey = OCCUPIED in this.has ? OCCUPIED : CURRENT;
  }

  get entry() {
    const [name, { model, vendor }] = [this.topic.slice(this.topic.indexOf("/") + 1), this.real];
    return { friendly_name: name, ieee_address: `0x${name}`, definition: { model, vendor, exposes: this.exposes } };
  }

  get open() {
    return this.percent > 0;
  }

  get setPoint() {
    return this.has[this.setPointKey];
  }

  /** The temperature that it was fed, while it regulates on that. */
  get fed() {
    const { feed, usesFeed } = this.model;
    const fresh = feed && this.ageOf(feed.key) < feed.minutes * MINUTE && usesFeed(this.has);
    return fresh ? this.has[feed.key] / (feed.scale ?? 1) : undefined;
  }

  written(key = this.setPointKey) {
    return this.writes.filter((write) => write.key === key).map(({ value }) => value);
  }

  /** A change on the valve itself. */
  change(news) {
    Object.assign(this.has, news);
    this.report(news);
    this.tick();
  }

  turn(celsius) {
    this.change({ [this.setPointKey]: celsius });
  }

  report(news) {
    if (!this.dead) this.publish(this.topic, Object.assign(this.cache, news));
  }

  tick() {
    if (this.dead) return;
    const margin = this.seized ? -9 : this.setPoint - (this.fed ?? this.air);
    const { percent, tells } = this.model.move(this.has, margin, (key) => this.ageOf(key));
    const reading = Math.round(10 * ((this.model.feed?.shown ? this.fed : undefined) ?? this.air)) / 10;
    const news = { ...tells, local_temperature: reading };
    this.percent = percent;
    const changed = Object.entries(news).some(([key, value]) => this.has[key] !== value);
    Object.assign(this.has, news);
    if (changed) this.report(news);
  }

  async receive(verb, message) {
    const used = new Set();
    for (const [key, value] of Object.entries(message)) {
      const converter = this.real.toZigbee.find((one) => !one.key || one.key.includes(key));
      const feature = this.features.find(({ property }) => property === key);
      if (used.has(converter)) continue;
      used.add(converter);
      try {
        await (verb === "set" ? this.set(key, value, converter, feature) : this.get(key, converter, feature));
      } catch (error) {
        this.objections.push(`${verb} ${key} ${value}: ${error.message}`);
      }
    }
    this.tick();
  }

  private async set(key, value, converter, feature) {
    this.writes.push({ key, value, at: this.clock.monotonic() });
    const objection = objectionTo(feature, value);
    if (objection) throw new Error(objection);
    const before = this.frames.length;
    const result = await converter.convertSet(...this.argumentsFor(key, value));
    if (this.dead || this.frames.length === before) return;
    this.has[key] = this.takes(key, value);
    this.writtenAt.set(key, this.clock.monotonic());
    if (result?.state) this.report(result.state);
    if (!this.model.unreported?.includes(key) && this.cache[key] !== this.has[key])
      this.report({ [key]: this.has[key] });
    else if (key === CURRENT && !result?.state) this.report({});
  }

  private async get(key, converter, feature) {
    this.asked.push(key);
    if (!(feature?.access & 4)) throw new Error("cannot be read");
    const [endpoint, , , meta] = this.argumentsFor(key, "");
    await converter.convertGet(endpoint, key, meta);
    if (this.has[key] !== undefined) this.report({ [key]: this.has[key] });
  }

  private argumentsFor(key, value) {
    const note = async (...frame) => void this.frames.push(frame);
    // The converters tell an endpoint from a group by the name of its class.
    const endpoint = Object.assign(new (class Endpoint {})(), {
      ID: 1,
      deviceIeeeAddress: "0x00158d0000000001",
      write: note,
      command: note,
      read: async () => ({}),
      supportsInputCluster: () => true,
      getDevice: () => device,
    });
    const device = { endpoints: [endpoint], getEndpoint: () => endpoint, meta: {}, manufacturerName: "" };
    return [
      endpoint,
      key,
      value,
      { device, mapped: this.real, message: { [key]: value }, options: {}, state: this.cache },
    ];
  }

  private ageOf(key) {
    return this.clock.monotonic() - (this.writtenAt.get(key) ?? Number.NEGATIVE_INFINITY);
  }
}

/** zigbee2mqtt with valves behind it, by their names. `publish` takes a topic, a body and whether to retain it. */
export class ZigbeeBridge {
  valves = {};
  /** Settles once all commands so far have been worked off. */
  idle = Promise.resolve();

  constructor(
    kinds,
    clock,
    private readonly publish,
    private readonly base = "zigbee2mqtt",
  ) {
    for (const [name, kind] of Object.entries(kinds))
      this.valves[name] = new ZigbeeValve(kind, `${base}/${name}`, clock, publish);
  }

  get all() {
    return Object.values(this.valves);
  }

  announce() {
    const entries = [{ friendly_name: "Coordinator", definition: null }, ...this.all.map(({ entry }) => entry)];
    this.publish(`${this.base}/bridge/devices`, entries, true);
  }

  tick() {
    for (const valve of this.all) valve.tick();
  }

  receive(topic, payload) {
    const [, name, verb] = /^(.*)\/(set|get)$/.exec(topic) ?? [];
    const valve = this.all.find((one) => one.topic === name);
    if (valve) this.idle = this.idle.then(() => valve.receive(verb, JSON.parse(payload)));
  }
}
