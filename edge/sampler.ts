import { SECOND } from "../shared/clock.ts";
import { type Firing, FiringTally } from "../shared/control/house/firing.ts";
import { clamp, round } from "../shared/numbers.ts";
import { SAMPLE_SECONDS, type Sample } from "../shared/wire/records.ts";
import type { Word } from "./sensors/reporting.ts";

export interface Snapshot {
  wall: number;
  monotonic: number;
  inside: number | null;
  outside: number | null;
  target: number;
  /** Whether the room gets heat from this step on, and where valves make that another matter, whether the source runs. */
  on: boolean;
  sourceOn?: boolean | undefined;
  /** The mean temperature of the other rooms. */
  others?: number | undefined;
  /** What a source that modulates has given since the last step. */
  firing?: Firing | undefined;
  disturbed: boolean;
  /** What `inside` really says, and the sun in W/m². */
  word?: Word | undefined;
  sun?: number | undefined;
  /** What the model takes the air to be, and how far it may be off. */
  air?: { celsius: number; doubt: number } | undefined;
}

const LENGTH = SAMPLE_SECONDS * SECOND;

class TimeMean {
  private total = 0;
  private weight = 0;

  add(from: number | null, to: number | null, milliseconds: number): void {
    if (from === null || to === null) return;
    this.total += (milliseconds * (from + to)) / 2;
    this.weight += milliseconds;
  }

  get value(): number | null {
    return this.weight > 0 ? round(this.total / this.weight, 3) : null;
  }
}

class OpenSample {
  readonly inside = new TimeMean();
  readonly outside = new TimeMean();
  readonly firing = new FiringTally();
  onMilliseconds = 0;
  starts = 0;
  source = { onMilliseconds: 0, starts: 0 };
  disturbed = false;
  within = 0;
  /** The report nearest to its end, which is the next sample's. */
  heardLate: number | undefined;

  constructor(
    readonly from: number,
    public heard?: number,
  ) {}
}

/** Condenses the steps into five-minute samples, cut on the monotonic clock. */
export class Sampler {
  private open: OpenSample | undefined;
  private last: Snapshot | undefined;

  constructor(private readonly emit: (sample: Sample) => void) {}

  observe(now: Snapshot): void {
    const { last } = this;
    this.last = now;
    // Nothing is known of the time in which the loop stood still.
    if (!this.open || !last || now.monotonic - last.monotonic > LENGTH) this.open = new OpenSample(now.monotonic);
    else {
      const cut = Math.min(now.monotonic, this.open.from + LENGTH);
      this.add(this.open, last, now, cut - last.monotonic);
      if (cut === this.open.from + LENGTH) {
        this.emit(this.finish(this.open, last, now));
        this.open = new OpenSample(cut, this.open.heardLate);
        this.add(this.open, last, now, now.monotonic - cut);
      }
    }
    const [open, { word }] = [this.open, now];
    if (now.on && !last?.on) open.starts++;
    if (now.sourceOn && !last?.sourceOn) open.source.starts++;
    open.within = Math.max(open.within, word?.within ?? 0);
    if (word?.fresh && word.within > 0)
      open[now.monotonic - open.from < LENGTH / 2 ? "heard" : "heardLate"] = round(word.celsius, 3);
  }

  private add(open: OpenSample, last: Snapshot, now: Snapshot, milliseconds: number): void {
    open.inside.add(last.inside, now.inside, milliseconds);
    open.outside.add(last.outside, now.outside, milliseconds);
    if (last.on) open.onMilliseconds += milliseconds;
    if (last.sourceOn) open.source.onMilliseconds += milliseconds;
    open.firing.add(now.firing, milliseconds);
    open.disturbed ||= now.disturbed;
  }

  private finish(open: OpenSample, last: Snapshot, now: Snapshot): Sample {
    return {
      kind: "sample",
      startedAt: Math.max(0, Math.round(now.wall - (now.monotonic - open.from))),
      inside: open.inside.value,
      outside: open.outside.value,
      target: last.target,
      duty: round(clamp(open.onMilliseconds / LENGTH, 0, 1), 4),
      starts: open.starts,
      disturbed: open.disturbed,
      ...open.firing.value,
      ...(last.others !== undefined && { others: round(last.others, 2) }),
      ...(last.sourceOn !== undefined && {
        sourceDuty: round(clamp(open.source.onMilliseconds / LENGTH, 0, 1), 4),
        sourceStarts: open.source.starts,
      }),
      ...(last.sun !== undefined && { sun: Math.round(last.sun) }),
      ...(open.within > 0 && { within: open.within }),
      ...(open.within > 0 && open.heard !== undefined && { heard: open.heard }),
    };
  }
}
