import { z } from "zod";
import { presetSet } from "../../shared/control/presets.ts";
import {
  type ScenarioSet,
  type SetSummary,
  type Strategy,
  scenarioSetSchema,
  setSummarySchema,
  summaryOf,
} from "../../shared/wire/scenario-set.ts";
import type { RoomStore } from "../store/room-store.ts";
import type { Stored } from "../store/stored.ts";

const LISTED = 30;

/** The scenario set in use, and a list of those before it. */
export class Shelf {
  readonly presets: ScenarioSet;
  private readonly learned: Stored<ScenarioSet>;
  private readonly taken: Stored<SetSummary[]>;

  constructor(strategy: Strategy, store: RoomStore) {
    this.presets = presetSet(strategy);
    this.learned = store.stored("set", scenarioSetSchema, this.presets);
    this.taken = store.stored("sets", z.array(setSummarySchema), []);
  }

  /** One that was learned under another strategy does not apply. */
  get current(): ScenarioSet {
    return this.learned.value.strategy === this.presets.strategy ? this.learned.value : this.presets;
  }

  /** Newest first. */
  get listed(): SetSummary[] {
    return this.taken.value.filter(({ strategy }) => strategy === this.presets.strategy);
  }

  /** Takes a validated set when its version is higher, and says whether it did. */
  offer(set: ScenarioSet): boolean {
    if (set.version <= this.current.version || set.strategy !== this.presets.strategy) return false;
    this.learned.set(set);
    const earlier = this.taken.value.filter(({ version }) => version < set.version);
    this.taken.set([summaryOf(set), ...earlier].slice(0, LISTED));
    return true;
  }
}
