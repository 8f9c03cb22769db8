import { expect, test } from "vitest";
import { Sampler } from "./sampler.ts";

test("steps that do not divide five minutes still give whole samples", () => {
  const samples = [];
  const sampler = new Sampler((sample) => samples.push(sample));
  for (let second = 0; second <= 630; second += 45) {
    const [monotonic, on] = [second * 1000, second >= 225 && second < 360];
    sampler.observe({ wall: 1e6 + monotonic, monotonic, inside: 20, outside: null, target: 21, on, disturbed: false });
  }
  expect(samples).toMatchObject([
    { startedAt: 1_000_000, inside: 20, outside: null, duty: 0.25, starts: 1 },
    { startedAt: 1_300_000, duty: 0.2, starts: 0 },
  ]);
});
