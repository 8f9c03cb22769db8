import { SECOND } from "../../shared/clock.ts";
import { Balance, type Need, NO_NEED } from "./balance.ts";
import { LIMP_CYCLE, limpDuty } from "./limp.ts";
import type { Safety } from "./safety.ts";

/** The rule that overruled the controller. */
export type GuardRule =
  "min-on" | "min-off" | "starts" | "too-hot" | "ceiling" | "frost" | "limp" | "exercise" | "valves";

export interface Ruling {
  on: boolean;
  rule: GuardRule | null;
}

/** What the guard is told of one room. */
export interface RoomInput {
  wanted: boolean;
  /** Null when no reading can be trusted. */
  inside: number | null;
  /** Without `inside`: the temperature that `wanted` was decided on. With neither, the guard decides alone. */
  estimate?: number | undefined;
  need?: Need;
}

export const FROST_RELEASE_KELVIN = 1;
/** An estimate is this unsure, so blind heating keeps this far from frost and from the ceiling. */
export const BLIND_MARGIN_KELVIN = 3;
const CEILING_CELSIUS = 27;
const CEILING_RELEASE_KELVIN = 0.5;
/** What the guard holds when it decides alone. */
const LIMP_CELSIUS = 16;
/** The weather that it guards against while it knows neither temperature: this cold, or this much colder than lately. */
const FEARED = { celsius: 0, dropKelvin: 11 };

/** No heat is given blind while the guard's own heat balance is at or above this. */
export function ceilingOf({ maxRoomCelsius }: Safety): number {
  return Math.min(CEILING_CELSIUS, maxRoomCelsius);
}

/** The guard's rules for one room: against frost, against too much heat, and for the time without a reading. */
export class RoomRules {
  thawing = false;
  /** Whether it may get no heat: by its reading, or blind by the heat balance. */
  tooHot = false;
  capped = false;
  private limping = false;
  private on = false;
  /** Of full heat, by what was last asked for. */
  private share = 0;
  /** It counts every call as heat, whatever else is believed of the boiler. */
  private readonly balance: Balance;

  constructor(
    private readonly safety: Safety,
    private switchedAt: number,
    inside = LIMP_CELSIUS,
  ) {
    this.balance = new Balance(inside);
  }

  get celsius(): number {
    return this.balance.celsius;
  }

  rule(input: RoomInput, monotonic: number, outside: number | null): Ruling {
    const { inside, need = NO_NEED } = input;
    this.balance.pass({ monotonic, inside, outside, need, heated: this.share });
    this.tooHot = inside !== null && inside >= this.safety.maxRoomCelsius;
    if (inside === null) return this.blind(input, need, monotonic, outside);
    this.watchFrost(inside);
    this.limping = this.capped = false;
    return this.tooHot ? { on: false, rule: input.wanted ? "too-hot" : null } : this.asWanted(input);
  }

  /** `on`: the source burns for this room. `share`: the heat that the room gets, whoever it burns for. */
  took(on: boolean, share: number, monotonic: number): void {
    if (on !== this.on) this.switchedAt = monotonic;
    [this.on, this.share] = [on, share];
  }

  private blind(input: RoomInput, need: Need, monotonic: number, outside: number | null): Ruling {
    const { wanted, estimate } = input;
    const { celsius } = this.balance;
    const limps = (holds: number, around: number): boolean => {
      const [burn, elapsed] = [LIMP_CYCLE * limpDuty(holds, around, need.boilerKelvin), monotonic - this.switchedAt];
      if (burn < this.safety.minOnSeconds * SECOND) return false;
      return this.on ? elapsed < burn || burn === LIMP_CYCLE : elapsed >= LIMP_CYCLE - burn;
    };
    const frostFree = this.safety.frostCelsius + BLIND_MARGIN_KELVIN;
    // It may have turned cold since the last outside temperature.
    const fearedOutside = Math.min(FEARED.celsius, need.outsideCelsius - FEARED.dropKelvin);
    const feared = outside === null && need.boilerKelvin !== null && limps(frostFree, fearedOutside);

    this.watchFrost(Math.min(estimate ?? celsius, celsius) - BLIND_MARGIN_KELVIN);
    this.capped = celsius >= ceilingOf(this.safety) - (this.capped ? CEILING_RELEASE_KELVIN : 0);
    // Without the boiler's strength no estimate survives the first burn, so from then on the guard decides alone.
    this.limping = estimate === undefined || (need.boilerKelvin === null && (this.limping || wanted || this.thawing));
    if (this.capped) return { on: false, rule: wanted ? "ceiling" : null };
    if (!this.limping) return feared && !wanted ? { on: true, rule: "limp" } : this.asWanted(input);
    return { on: limps(Math.max(LIMP_CELSIUS, frostFree), outside ?? need.outsideCelsius) || feared, rule: "limp" };
  }

  private watchFrost(celsius: number): void {
    this.thawing = celsius < this.safety.frostCelsius + (this.thawing ? FROST_RELEASE_KELVIN : 0);
  }

  private asWanted({ wanted }: RoomInput): Ruling {
    return { on: wanted || this.thawing, rule: this.thawing && !wanted ? "frost" : null };
  }
}
