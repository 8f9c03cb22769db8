import { MINUTE } from "../../shared/clock.ts";
import { sum } from "../../shared/numbers.ts";
import type { Flow } from "../devices.ts";
import type { Decision, Play } from "../scenarios/controller.ts";

/** `testing`: heat is withheld, to see if a reading that stands still can move. */
export type Wish = Decision & { testing: boolean };

/** What one room brings to a step. */
export interface Claim {
  wish: Wish;
  /** Whether the guard would not fire the source for it. */
  unheard: boolean;
  /** Undefined without a valve. */
  open: boolean | undefined;
  /** Whether its valve has lately moved so often that it opens only for the room's own need. */
  worn: boolean;
  /** Whether it is warmer than is comfortable. */
  overheated: boolean;
  /** Undefined for a room that takes no heat but what it asks for. */
  play: Play | undefined;
}

/** A burn takes in each room that would start one within so many minutes: while it is young, and later. */
const JOINS = { young: 40, later: 15, youngFor: 5 * MINUTE };
/** The minutes of heat that are worth joining for, opening a valve for as ballast, and leaving one open for. */
const WORTH = { joining: 6, opening: 15, staying: 3 };
/** A room's heat stays on, and off, for this long. A shut valve rests for longer before it opens unasked. */
const DWELL = { on: 4 * MINUTE, off: 7 * MINUTE, unasked: 15 * MINUTE };
/** Below this share of the radiators, most boilers cannot turn down far enough. Sizes are unknown: the main room counts twice. */
const LOAD = { least: 0.5, main: 2 };
/** Ballast is the rooms that need heat soonest, within the last of these minutes. */
const DUE_WITHIN = [60, 120, 240, 480] as const;
/** A burn with too little load ends as soon as its rooms can go without for so many minutes. */
const REST_MINUTES = 35;

/** One room's part in the burns. */
interface Part extends Claim {
  /** Whether it is heated as ballast: along with a burn, which it does not prolong. */
  rides: boolean;
  /** At the last step, and how long that had been so. */
  before: { heat: boolean; rode: boolean; lasted: number };
}

const leads = ({ wish, unheard, rides }: Part): boolean => wish.heat && !unheard && !rides;
const isIdle = ({ wish }: Part): boolean => !wish.heat;
const mayOpen = ({ open, worn, before }: Part, rest = DWELL.unasked): boolean =>
  open !== false || (!worn && before.lasted >= rest);

function isLoaded(parts: readonly Part[]): boolean {
  const sizes = parts.map((_, index) => (index === 0 ? LOAD.main : 1));
  const taking = parts.map(({ wish, unheard, open }) => (wish.heat && !unheard) || open === undefined);
  return sum(sizes.filter((_, index) => taking[index])) >= LOAD.least * sum(sizes);
}

function withhold(part: Part): void {
  part.play?.ground();
  [part.wish, part.rides] = [{ ...part.wish, heat: false, begin: undefined }, false];
}

function ride(part: Part): void {
  [part.wish, part.rides] = [{ ...part.wish, heat: true }, true];
}

function dwell(part: Part): void {
  const { wish, play, before } = part;
  if (!play || wish.heat === before.heat) return;
  if (wish.heat && before.lasted < DWELL.off) withhold(part);
  if (!wish.heat && !before.rode && before.lasted < DWELL.on) part.wish = { ...wish, heat: true };
}

/** A room whose own run has just ended is full. */
function join(part: Part, withinMinutes: number): void {
  const { play, before } = part;
  if ((before.heat && !before.rode) || !play?.couldUse(WORTH.joining, withinMinutes)) return;
  const joined = play.join(withinMinutes);
  if (joined.heat) part.wish = { ...joined, testing: false };
}

function addBallast(parts: readonly Part[]): void {
  for (const part of parts.filter(isIdle))
    if (part.open && part.play?.couldUse(part.before.heat ? 1 : WORTH.staying, Math.max(...DUE_WITHIN))) ride(part);
  for (const within of DUE_WITHIN)
    for (const part of parts.filter(isIdle))
      if (!isLoaded(parts) && mayOpen(part) && part.play?.couldUse(WORTH.opening, within)) ride(part);
}

/** The warmest that any room asks for. The others shut when they have had enough. */
function flowOf(parts: readonly Part[]): Flow | undefined {
  const flows = parts.filter(leads).flatMap(({ wish }) => wish.flow ?? []);
  if (flows.length === 0) return parts[0]?.wish.flow;
  return { celsius: Math.max(...flows.map(({ celsius }) => celsius)), lowFire: flows.every(({ lowFire }) => lowFire) };
}

/** Gathers the rooms' needs into few, well-loaded burns. Each room's own pilot says what it needs, and what it can take. */
export class Gathering {
  private burningSince: number | undefined;
  private turns: { heat: boolean; rode: boolean; at: number }[] = [];

  decide(claims: readonly Claim[], monotonic: number): { wishes: Wish[]; flow: Flow | undefined } {
    if (claims.length === 1) return { wishes: claims.map(({ wish }) => wish), flow: claims[0]?.wish.flow };
    const parts = claims.map((claim, index): Part => {
      const { heat = false, rode = false, at = Number.NEGATIVE_INFINITY } = this.turns[index] ?? {};
      return { ...claim, rides: false, before: { heat, rode, lasted: monotonic - at } };
    });
    parts.forEach(dwell);
    // A burn that would end goes on for a room that is about to start the next.
    if (this.burningSince !== undefined && !parts.some(leads))
      for (const part of parts.filter(isIdle)) if (mayOpen(part, DWELL.off)) join(part, JOINS.later);
    this.burningSince = parts.some(leads) ? (this.burningSince ?? monotonic) : undefined;
    if (this.burningSince !== undefined) this.share(parts, monotonic - this.burningSince < JOINS.youngFor);
    this.turns = parts.map(({ wish: { heat }, rides, before }) => ({
      heat,
      rode: rides,
      at: heat === before.heat ? monotonic - before.lasted : monotonic,
    }));
    return { wishes: parts.map(({ wish }) => wish), flow: flowOf(parts) };
  }

  private share(parts: readonly Part[], young: boolean): void {
    for (const part of parts.filter(isIdle))
      if (mayOpen(part) && part.play?.warm) join(part, young ? JOINS.young : JOINS.later);
    addBallast(parts);
    const harms = !isLoaded(parts) || parts.some(({ open, overheated }) => open === undefined && overheated);
    const canRest = ({ play, before }: Part): boolean =>
      play !== undefined && before.lasted >= DWELL.on && !play.needsWithin(REST_MINUTES);
    if (young || !harms || !parts.filter(leads).every(canRest)) return;
    for (const part of parts) if (leads(part) || part.rides) withhold(part);
    this.burningSince = undefined;
  }
}
