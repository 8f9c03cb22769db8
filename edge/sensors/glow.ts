import { DAY, MINUTE } from "../../shared/clock.ts";
import { clamp, minBy } from "../../shared/numbers.ts";

/** Radiators from light panels to cast iron: the minutes in which each cools. Its near end warms so many times faster. Each pair is tried. */
const COOLS = [20, 30, 45, 70, 110];
const WARMS_FASTER = [2, 4, 8];
const HEAD_LAG = 6 * MINUTE;
/** Changes are compared over so long, and count for about so long. */
const [SPAN, MEMORY] = [10 * MINUTE, 3 * DAY];
/** So much of the reading's quick answer to a hot radiator is the air's own, in most rooms. Nothing tells the two apart. */
const AIR_KELVIN = 2.3;
/** The answer to a hot radiator until burns have shown it, the weight of that guess, and the most that is believed. */
const ANSWER = { usual: 4, weight: 0.1, most: 18 };

/** One guess at the radiator, and how well the reading has followed it. */
class Radiator {
  /** From 0, cold, to 1: in the water, and as the head feels it. */
  private water = 0;
  felt = 0;
  private feltBefore = 0;
  private squares = 0;
  private products = 0;

  constructor(
    private readonly cools: number,
    private readonly warms: number,
  ) {}

  get answer(): number {
    const { usual, weight, most } = ANSWER;
    return clamp((this.products + weight * usual) / (this.squares + weight), 0, most);
  }

  /** The squares of the reading's changes that it accounts for. */
  get explained(): number {
    return this.answer ** 2 * this.squares;
  }

  pass(milliseconds: number, share: number): void {
    const lag = share > this.water ? this.warms : this.cools;
    this.water += (share - this.water) * -Math.expm1(-milliseconds / lag);
    this.felt += (this.water - this.felt) * -Math.expm1(-milliseconds / HEAD_LAG);
  }

  /** `change` is the reading's since the last call, if that is known. */
  compare(change: number | undefined): void {
    const [own, kept] = [this.felt - this.feltBefore, 1 - SPAN / MEMORY];
    this.feltBefore = this.felt;
    if (change === undefined) return;
    [this.squares, this.products] = [kept * this.squares + own ** 2, kept * this.products + own * change];
  }
}

/** Learns what a radiator adds to a thermometer that sits on it, from how the reading answers the heat. */
export class Glow {
  private readonly radiators = COOLS.flatMap((minutes) =>
    WARMS_FASTER.map((times) => new Radiator(minutes * MINUTE, (minutes * MINUTE) / times)),
  );
  private at: number | undefined;
  private compared: { at: number; celsius: number | null } | undefined;

  /** In kelvin. `share` is of full heat, since the last call. */
  update(celsius: number | null, share: number, monotonic: number): number {
    const { radiators, compared } = this;
    for (const radiator of radiators) radiator.pass(monotonic - (this.at ?? monotonic), share);
    this.at = monotonic;
    if (!compared || monotonic - compared.at >= SPAN) {
      const before = compared?.celsius ?? null;
      for (const radiator of radiators)
        radiator.compare(celsius === null || before === null ? undefined : celsius - before);
      this.compared = { at: monotonic, celsius };
    }
    const { answer, felt } = minBy(radiators, ({ explained }) => -explained) as Radiator;
    return Math.max(0, answer - AIR_KELVIN) * felt;
  }
}
