import { expect, test } from "vitest";
import { aSample } from "../../test/support/uploads.ts";
import { habitsOf } from "./habits.ts";

const day = (at) => Array.from({ length: 288 }, (_, step) => aSample({ inside: 20, starts: 0, ...at(step) }));

test.each([
  ["a calm day", () => ({}), { thrift: 0, surplus: 0 }],
  ["24 starts", (step) => ({ starts: Number(step % 12 === 0) }), { thrift: 1, surplus: 0 }],
  ["a sunny afternoon", (step) => step > 150 && step < 190 && { inside: 21.5 }, { thrift: 0, surplus: 1 }],
  [
    "cooling to a lower target",
    (step) => step < 190 && { inside: 21.5, target: step < 150 ? 22 : 20 },
    { thrift: 0, surplus: 0 },
  ],
])("%s", (_, at, expected) => {
  expect(habitsOf(day(at))).toEqual(expected);
});
