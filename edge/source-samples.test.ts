import { expect, test } from "vitest";
import { ofSource } from "./source-samples.ts";

test("a source that burns for other rooms is counted, flame and all", () => {
  const sample = { duty: 0.25, starts: 0, flame: 0.125, sourceDuty: 0.75, sourceStarts: 1 };
  expect(ofSource(sample)).toMatchObject({ duty: 0.75, starts: 1, flame: 0.625 });
});
