export const SEGMENTS = 6;

/** The five knots that cut the range of the known temperatures into equal segments, or else −5 to 30 °C. */
export function knotsOf(outside: Iterable<number>): number[] {
  let [lowest, highest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of outside) {
    if (value < lowest) lowest = value;
    if (value > highest) highest = value;
  }
  if (!(highest > lowest)) [lowest, highest] = [-5, 30];
  return Array.from({ length: SEGMENTS - 1 }, (_, at) => lowest + ((at + 1) * (highest - lowest)) / SEGMENTS);
}

/** Writes how many degrees of a temperature lie in each segment. The outer two have no end. */
export function writeSegments(outside: number, knots: ArrayLike<number>, row: Float64Array): void {
  row[0] = Math.min(outside, knots[0] as number);
  for (let at = 1; at <= knots.length; at++) {
    const top = at < knots.length ? Math.min(outside, knots[at] as number) : outside;
    row[at] = Math.max(0, top - (knots[at - 1] as number));
  }
}
