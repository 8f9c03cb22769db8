/** The values of one quantity, at any times. All but `add` need them put in order first. */
export class Readings {
  constructor(
    public times: number[] = [],
    public values: number[] = [],
  ) {}

  /** Ignores NaN. */
  add(time: number, value: number): void {
    if (Number.isNaN(value)) return;
    this.times.push(time);
    this.values.push(value);
  }

  /** Sorts by time and averages the values that share one. Returns how many times had values that differ. */
  putInOrder(): number {
    const { times, values } = this;
    if (times.every((time, at) => at === 0 || time > (times[at - 1] as number))) return 0;
    const order = [...times.keys()].sort((one, other) => (times[one] as number) - (times[other] as number));
    [this.times, this.values] = [[], []];
    let clashes = 0;
    for (let at = 0; at < order.length; ) {
      const first = order[at] as number;
      let [excess, count, differ] = [0, 0, false];
      for (; times[order[at] ?? -1] === times[first]; at++, count++) {
        excess += (values[order[at] as number] as number) - (values[first] as number);
        differ ||= excess !== 0;
      }
      this.add(times[first] as number, (values[first] as number) + excess / count);
      clashes += Number(differ);
    }
    return clashes;
  }

  /** The index of the first reading at or after `time`. */
  indexFrom(time: number): number {
    let [low, high] = [0, this.times.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.times[middle] as number) < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** From `from` up to, but without, `to`. */
  between(from: number, to: number): Readings {
    const [first, end] = [this.indexFrom(from), this.indexFrom(to)];
    return new Readings(this.times.slice(first, end), this.values.slice(first, end));
  }

  /** On the straight line between two readings at most `reach` apart, and else NaN. */
  at(time: number, reach: number): number {
    const next = this.indexFrom(time);
    const [from = Number.NaN, to = Number.NaN] = [this.times[next - 1], this.times[next]];
    const [before, after] = [this.values[next - 1] as number, this.values[next] as number];
    if (to === time) return after;
    return to - from <= reach ? before + ((after - before) * (time - from)) / (to - from) : Number.NaN;
  }

  /** The time between readings that `share` of all intervals stay within. */
  interval(share: number): number {
    const intervals = Float64Array.from(this.times.slice(1), (time, at) => time - (this.times[at] as number));
    return intervals.sort()[Math.floor(share * (intervals.length - 1))] ?? Number.NaN;
  }
}
