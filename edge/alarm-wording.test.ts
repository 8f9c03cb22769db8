import { expect, test } from "vitest";
import { ALARMS } from "../shared/wire/alarms.ts";
import { isAboutRoom, wordingOf } from "./alarm-wording.ts";
import { SOURCE_ALARMS } from "./watch/source.ts";

const CODES = Object.keys(ALARMS);

test("a boiler on a relay has the general wording", () => {
  for (const code of CODES) expect(wordingOf(code, { source: "boiler", flows: false })).toEqual(ALARMS[code]);
});

test.each([
  ["heat-pump", true, /boiler|burn|relay/],
  ["heat-pump", false, /boiler|burn/],
  ["electric", false, /boiler|burn|radiator|water/],
  ["modulating", true, /relay|heat pump/],
])("the owner of %s heating (flows: %s) does not read of %s", (source, flows, wrong) => {
  // Hot water may have a relay of its own, whatever heats the rooms.
  const ofRooms = CODES.filter((code) => !/WATER|DISINFECT|CYLINDER/.test(code));
  for (const code of ofRooms.filter((code) => flows || !SOURCE_ALARMS.includes(code))) {
    expect(Object.values(wordingOf(code, { source, flows })).join(" ")).not.toMatch(wrong);
  }
});

test.each(CODES.filter(isAboutRoom))("%s in one of several rooms does not speak of the house", (code) => {
  const { title, advice } = wordingOf(code, { source: "boiler", flows: false }, { room: "Office" });
  expect(`${title} ${advice}`).not.toContain("house");
});
