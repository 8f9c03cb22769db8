import { HOUR, MINUTE } from "../../shared/clock.ts";
import type { Temperatures } from "../sensors/fusion.ts";
import type { Word } from "../sensors/reporting.ts";

/** The fall within the look-back that no closed room shows, and the one that is enough when the model finds heat missing. */
const FALL = { usually: 1.15, unexplained: 0.9 };
const LOOK_BACK = 18 * MINUTE;
/** A draught from a door is over sooner than the last two thirds of a window's fall, unless that is a plunge. */
const LASTING = 7 * MINUTE;
const STILL_FALLING = 3 * MINUTE;
const PLUNGE = { kelvin: 2.5, within: 8 * MINUTE };
/** One room of several falls further through a door: by this, and by a share of its lead on the others. */
const [DOOR_KELVIN, DOOR_SHARE] = [0.4, 0.3];
/** It is small enough to lose an oven's heat at a window's pace, so a fall counts only from this far above its aim. */
const OVEN_KELVIN = 0.3;
/** The pause ends when the room rebounds, when it has stopped falling, or at the latest after half an hour. */
const REBOUND_KELVIN = 0.3;
const FALL_KELVIN = 0.1;
const SETTLED = 10 * MINUTE;
const LONGEST_PAUSE = 30 * MINUTE;
/** A contact whose battery died while it was open must not keep the house cold. */
const LONGEST_CONTACT_PAUSE = 2 * HOUR;

/** Tells whether a window is open, from a fast drop or from contacts. */
export class WindowWatch {
  private recent: { at: number; celsius: number }[] = [];
  private probes = "";
  private pause: { since: number; lowest: number; fellAt: number } | undefined;
  /** The open contacts, each with the time of the first step that saw it. */
  private readonly contacts = new Map<string, number | undefined>();

  setContact(name: string, open: boolean): void {
    if (open) this.contacts.set(name, this.contacts.get(name));
    else this.contacts.delete(name);
  }

  /**
   * `heatMissing` is the house model's opinion, if there is one: a fall that it expects is no window. Without a `word`,
   * only contacts count. Above `aim`, a room that cools may only be losing a stove's heat. `cooling`, in kelvin a
   * minute, is what the model expects of the closed room. `others` is the mean temperature of the other rooms.
   */
  update(
    temperatures: Temperatures,
    monotonic: number,
    heatMissing: boolean | undefined,
    word?: Word,
    aim = Number.POSITIVE_INFINITY,
    cooling = 0,
    others?: number,
  ): boolean {
    let contactOpen = false;
    for (const [name, since = monotonic] of this.contacts) {
      this.contacts.set(name, since);
      contactOpen ||= monotonic - since < LONGEST_CONTACT_PAUSE;
    }
    // A contact knows when the window closes; the fall that it caused needs no second pause.
    if (contactOpen) this.forget();
    const unexplained = FALL.unexplained + (Math.max(0, cooling) * LOOK_BACK) / MINUTE;
    const least = heatMissing === undefined ? FALL.usually : heatMissing ? unexplained : Number.POSITIVE_INFINITY;
    const door = others === undefined ? 0 : DOOR_KELVIN + DOOR_SHARE * Math.max(0, (word?.celsius ?? others) - others);
    const from = others === undefined ? Number.POSITIVE_INFINITY : Math.max(aim, others) + OVEN_KELVIN;
    return contactOpen || this.dropped(temperatures, monotonic, word, { least: least + door, from, aim });
  }

  private dropped(
    { outside, probes }: Temperatures,
    at: number,
    word: Word | undefined,
    { least, from, aim }: Record<"least" | "from" | "aim", number>,
  ): boolean {
    // The mean jumps when a sensor leaves or joins it.
    const working = probes.map(({ celsius }) => celsius === null).join();
    if (working !== this.probes) this.forget();
    this.probes = working;
    if (!word) return false;
    const inside = word.celsius;

    const { pause } = this;
    if (pause) {
      if (inside <= pause.lowest - FALL_KELVIN) [pause.lowest, pause.fellAt] = [inside, at];
      const closed = inside >= pause.lowest + REBOUND_KELVIN || at - pause.fellAt >= SETTLED;
      if (closed || at - pause.since >= LONGEST_PAUSE) this.forget();
      return this.pause !== undefined;
    }
    // A value that is only held says nothing of when the room was that warm.
    if (!word.fresh) return false;
    const recent = this.recent.filter((past) => at - past.at <= LOOK_BACK);
    this.recent = [...recent, { at, celsius: inside }];
    const highest = Math.max(...recent.map(({ celsius }) => celsius));
    const began =
      recent[1 + recent.findLastIndex(({ celsius }) => celsius >= highest - (highest - inside) / 3)]?.at ?? at;
    const falling = recent.every(
      (past) => inside < past.celsius + (at - past.at < STILL_FALLING ? FALL_KELVIN : -FALL_KELVIN / 2),
    );
    const plunged = recent.some(
      (past) => at - past.at <= PLUNGE.within && Math.min(from, past.celsius) - inside >= PLUNGE.kelvin,
    );
    const fell =
      Math.min(from, highest) - inside >= least && (plunged || (at - began >= LASTING && falling && inside < aim));
    if (fell && (outside === null || outside < inside)) this.pause = { since: at, lowest: inside, fellAt: at };
    return this.pause !== undefined;
  }

  private forget(): void {
    this.recent = [];
    this.pause = undefined;
  }
}
