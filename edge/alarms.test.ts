import { expect, test } from "vitest";
import { ALARMS } from "../shared/wire/alarms.ts";
import { Alarms } from "./alarms.ts";

test.each(Object.keys(ALARMS))("%s promises no heat while the relay has failed", (code) => {
  const alarms = new Alarms();
  for (const raised of [code, "RELAY_FAILED"]) alarms.set(raised, true);
  expect(alarms.detailsOf(code).advice).not.toMatch(/heating|heated|calls for heat|been called|kept from/i);
  alarms.set("RELAY_FAILED", false);
  expect(alarms.detailsOf(code).advice).toBe(ALARMS[code].advice);
});

test("a room's frost alarm promises no heat while the home's relay has failed", () => {
  const [home, office] = [new Alarms(), new Alarms()];
  home.set("RELAY_FAILED", true);
  expect(office.detailsOf("FROST", { room: "Office" }, home)).toMatchObject({
    title: "Office: The room is close to freezing",
    advice: expect.stringContaining("Heat the room another way"),
  });
});
