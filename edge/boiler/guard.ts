import { DAY, HOUR, SECOND } from "../../shared/clock.ts";
import type { SourceKind } from "../../shared/control/comfort.ts";
import { shareOfFlow } from "../../shared/control/house/flow.ts";
import { KachelError, messageOf } from "../../shared/errors.ts";
import { clamp, minBy } from "../../shared/numbers.ts";
import { type Flow, RELAY_UNKNOWN, type Relay } from "../devices.ts";
import { type Cylinder, CylinderRules } from "./cylinder.ts";
import { type GuardRule, type RoomInput, RoomRules, type Ruling } from "./room-rules.ts";
import { maxFlowOf, type Safety } from "./safety.ts";
import { Waterways, type Way } from "./waterways.ts";

export interface GuardedRoom extends RoomInput {
  /** Without any, it is heated whenever the source runs. */
  valves?: Way | undefined;
}

/** Its own fields are the main room's. */
export interface GuardInput extends GuardedRoom {
  monotonic: number;
  /** For a relay that `flows`. Without it, and whenever the guard heats against frost, the highest is asked for. */
  flow?: Flow | undefined;
  outside: number | null;
  source?: SourceKind;
  /** Given when the relay calls for hot water. The rules for a room then do not apply. */
  cylinder?: Cylinder;
  /** The same rooms, in the same order, at every call. */
  others?: readonly GuardedRoom[];
}

/** `on` is whether the room gets heat. */
export interface RoomVerdict extends Ruling {
  /** Whether frost protection is at work. */
  freezing: boolean;
  /** Whether its valves are to be open. Always, for a room without any. */
  open: boolean;
}

export interface Verdict extends Ruling {
  /** What a relay that `flows` was asked for, while it is on. */
  flow?: Flow | undefined;
  /** Whether frost protection is at work in any room. */
  freezing: boolean;
  /** From a failed command until the same one works: a relay that is stuck off still obeys "off". */
  relayFailed: boolean;
  relayProblem?: string | undefined;
  /** Whether it failed because Kachel will not switch it. */
  relayWithheld?: boolean | undefined;
  rooms: RoomVerdict[];
}

type Judged = Ruling & { input: GuardedRoom; rules: RoomRules };

/** A pump that stands still for a summer seizes. */
const EXERCISE_AFTER = 7 * DAY;
/** Some sources take anything lower for "off". */
const LOWEST_FLOW_CELSIUS = 22;
/** For a run that nobody needs the heat of. */
const IDLING: Flow = { celsius: 32, lowFire: true };

/** A compressor wears by its starts, and needs long runs to get its oil back. */
function timesOf(safety: Safety, source: SourceKind | undefined): Safety {
  if (source !== "heat-pump") return safety;
  return { ...safety, minOnSeconds: 1200, minOffSeconds: Math.max(600, safety.minOffSeconds) };
}

const isBarred = ({ rules }: Judged): boolean => rules.tooHot || rules.capped;
const cannotBeShut = ({ input: { valves } }: Judged): boolean => !valves || valves.troubled;
const isLost = ({ input: { valves } }: Judged): boolean => valves?.lost === true;

/** The only way to the relay and the valves. It knows no wall clock, and no house model. */
export class Guard {
  private on = false;
  private switchedAt: number;
  private starts: number[] = [];
  private idleSince: number;
  private failure: { on: boolean; problem: string; withheld: boolean } | undefined;
  private readonly rules: RoomRules[] = [];
  private readonly waterways: Waterways;
  private readonly cylinder = new CylinderRules();

  /** After a restart the boiler may have been burning a moment ago, so the rest is counted from now. */
  constructor(
    private readonly safety: Safety,
    private readonly relay: Relay,
    private readonly start: {
      monotonic: number;
      restarted: boolean;
      idleMilliseconds: number;
      /** The last that is known of each room. */
      insides?: readonly (number | undefined)[];
    },
  ) {
    this.switchedAt = start.restarted ? start.monotonic : Number.NEGATIVE_INFINITY;
    this.idleSince = start.monotonic - start.idleMilliseconds;
    this.waterways = new Waterways(this.idleSince);
  }

  /** How long the boiler has not run, restarts included. */
  idleMilliseconds(monotonic: number): number {
    return monotonic - this.idleSince;
  }

  /** Sets the relay and the valves at every call, changed or not, so that an output that was disturbed is put right. */
  pass(input: GuardInput): Verdict {
    const { monotonic, outside, cylinder, others = [] } = input;
    const rooms = (cylinder ? [] : [input, ...others]).map((room, index): Judged => {
      this.rules[index] ??= new RoomRules(this.safety, this.switchedAt, this.start.insides?.[index]);
      return { ...this.rules[index].rule(room, monotonic, outside), input: room, rules: this.rules[index] };
    });
    const { on, rule } = cylinder ? this.forCylinder(input, cylinder) : this.forRooms(input, rooms);
    const thawing = rooms.some(({ rules }) => rules.thawing);
    const flow = on && this.relay.flows ? this.limited(input.flow, rule, thawing) : undefined;
    this.switchTo(on, flow, monotonic);
    const share = flow ? shareOfFlow(flow.celsius, maxFlowOf(this.safety)) : Number(on);
    const verdicts = rooms.map((room, index): RoomVerdict => {
      const open = this.waterways.isOpen(index);
      room.rules.took(on && (room.on || others.length === 0), open ? share : 0, monotonic);
      const overruled = room.on ? !on : on && open && rooms.every((other) => !other.on);
      const freezing = room.rules.thawing && room.input.inside !== null;
      return { on: on && open, rule: overruled ? rule : room.rule, freezing, open };
    });
    return {
      on,
      rule,
      ...(flow && { flow }),
      freezing: verdicts.some(({ freezing }) => freezing),
      relayFailed: this.failure !== undefined,
      relayProblem: this.failure?.problem,
      relayWithheld: this.failure?.withheld,
      rooms: verdicts,
    };
  }

  private switchTo(on: boolean, flow: Flow | undefined, monotonic: number): void {
    try {
      this.relay.set(on, flow);
      if (this.failure?.on === on) {
        this.failure = undefined;
        // It may have switched only now.
        if (on) this.switchedAt = monotonic;
      }
    } catch (error) {
      // The minimum times are kept as if it had switched: it may have.
      this.failure = {
        on,
        problem: messageOf(error),
        withheld: error instanceof KachelError && error.code === RELAY_UNKNOWN,
      };
    }
    if (on !== this.on) {
      this.on = on;
      this.switchedAt = monotonic;
      if (on) this.starts = [...this.starts, monotonic].slice(-this.safety.maxStartsPerHour);
    }
    if (on) this.idleSince = monotonic;
  }

  private limited(flow: Flow | undefined, rule: GuardRule | null, thawing: boolean): Flow {
    const highest = maxFlowOf(this.safety);
    const idle = rule === "min-on" || rule === "exercise";
    const asked = flow && Number.isFinite(flow.celsius) ? flow : idle ? IDLING : undefined;
    if (!asked || thawing || rule === "limp") return { celsius: highest, lowFire: false };
    return { ...asked, celsius: clamp(asked.celsius, LOWEST_FLOW_CELSIUS, highest) };
  }

  private forCylinder(input: GuardInput, cylinder: Cylinder): Ruling {
    const rule = this.cylinder.objection(cylinder, input.monotonic, this.on ? input.monotonic - this.switchedAt : 0);
    return rule ? { on: false, rule } : this.timed({ on: input.wanted, rule }, input, false);
  }

  /** The source never runs without a way for the water, not even for the rest of its shortest burn. */
  private forRooms(input: GuardInput, rooms: readonly Judged[]): Ruling {
    const [{ monotonic }, { waterways }] = [input, this];
    const needed = this.neededBy(rooms, input);
    const opened = needed.on ? this.openedFor(rooms, needed) : [];
    waterways.order(
      rooms.map(({ input }) => input.valves),
      rooms.map((room) => (needed.on ? opened.includes(room) : isBarred(room) ? false : undefined)),
      { monotonic, rested: this.on ? 0 : monotonic - this.switchedAt, calling: needed.on || this.on },
    );
    const passing = rooms.filter((_, index) => waterways.passes(index));
    const waits = needed.on && !this.on && !passing.some((room) => opened.includes(room));
    if (waits || passing.length === 0) return { on: false, rule: needed.on ? "valves" : needed.rule };
    return this.timed(needed, input, passing.some(isBarred));
  }

  /** A room whose valves are lost calls only against frost. One that is too hot and cannot be shut stops all but that. */
  private neededBy(rooms: readonly Judged[], { monotonic, source }: GuardInput): Ruling {
    const stopped = rooms.some((room) => room.rules.tooHot && cannotBeShut(room));
    const asking = rooms.filter((room) => room.on && (room.rules.thawing || !isLost(room)));
    const calling = asking.filter(({ rules }) => rules.thawing || !stopped);
    const first = calling.find(({ rule }) => rule !== null) ?? calling[0];
    if (first) return { on: true, rule: first.rule };
    if (asking.length > 0) return { on: false, rule: "too-hot" };
    const rule = rooms.find(({ rule }) => rule !== null)?.rule ?? null;
    const free = !rooms.some((room) => (isBarred(room) || room.rule === "limp") && cannotBeShut(room));
    const stale = source !== "electric" && this.idleMilliseconds(monotonic) >= EXERCISE_AFTER;
    return stale && free && !rooms.every(isBarred) ? { on: true, rule: "exercise" } : { on: false, rule };
  }

  /** For a room whose valves are lost, the coldest other one gives the water its way. */
  private openedFor(rooms: readonly Judged[], { rule }: Ruling): Judged[] {
    const opened = rooms.filter((room) => (rule === "exercise" ? !isBarred(room) : room.on));
    if (!opened.every(isLost)) return opened;
    const others = rooms.filter((room) => !isLost(room) && !isBarred(room));
    const standIn = others.find(({ input }) => !input.valves) ?? minBy(others, ({ rules }) => rules.celsius);
    return standIn ? [...opened, standIn] : opened;
  }

  private timed(needed: Ruling, { monotonic, source }: GuardInput, tooHot: boolean): Ruling {
    if (needed.on === this.on) return needed;
    const { minOnSeconds, minOffSeconds, maxStartsPerHour } = timesOf(this.safety, tooHot ? undefined : source);
    const seconds = (monotonic - this.switchedAt) / SECOND;
    if (this.on) return seconds < minOnSeconds ? { on: true, rule: "min-on" } : needed;
    if (seconds < minOffSeconds) return { on: false, rule: "min-off" };
    const recent = this.starts.filter((at) => monotonic - at <= HOUR).length;
    return recent >= maxStartsPerHour ? { on: false, rule: "starts" } : needed;
  }
}
