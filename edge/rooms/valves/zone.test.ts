import { describe, expect, test } from "vitest";
import { HOUR, ManualClock, MINUTE, SECOND } from "../../../shared/clock.ts";
import { mosquitto } from "../../../test/support/mosquitto.ts";
import { provenBench, relayBench, TYPES } from "../../../test/support/relays.ts";
import { openRelay } from "../../boiler/relay.ts";
import { ZoneValve } from "./zone.ts";

const STEP = 10 * SECOND;

function zoneOn(relay, clock, pass, more = {}) {
  const valve = new ZoneValve({ name: "Floor", openingSeconds: 120, normallyOpen: false, ...more }, relay, clock);
  return async (milliseconds, open, restedMilliseconds = 0) => {
    for (let left = milliseconds; left > 0; left -= STEP) {
      valve.set({ open, restedMilliseconds, target: 20, inside: 20 });
      await pass(STEP);
    }
    return valve.state();
  };
}

test.each([false, true])(
  "one that is normally open (%s) takes its time, and rests without power",
  async (normallyOpen) => {
    const clock = new ManualClock(0);
    const relay = {
      on: false,
      fault: undefined,
      set(on) {
        if (relay.fault) throw new Error(relay.fault);
        relay.on = on;
      },
    };
    const run = zoneOn(relay, clock, (step) => clock.advance(step), { normallyOpen });
    expect([(await run(110 * SECOND, true)).open, relay.on]).toEqual([false, !normallyOpen]);
    expect((await run(STEP, true)).open).toBe(true);
    expect([(await run(STEP, false)).open, relay.on]).toEqual([false, normallyOpen]);
    for (const open of [true, false]) {
      expect([(await run(5 * MINUTE, open, 2 * HOUR)).open, relay.on]).toEqual([normallyOpen, false]);
    }
    relay.fault = "Cannot switch GPIO 27.";
    expect(await run(5 * MINUTE, true)).toEqual({ open: false, problem: relay.fault });
    relay.fault = undefined;
    expect(await run(MINUTE, true)).toEqual({ open: false, problem: undefined });
  },
);

describe.skipIf(!mosquitto)("on a network relay", () => {
  test.each(TYPES)("a %s counts only while it says that it is on", async (type) => {
    const bench = await provenBench(type, { device: { echoes: true } });
    const run = zoneOn(bench.relay, bench.deps.clock, bench.pass, { openingSeconds: 10 });
    await run(20 * SECOND, false);
    bench.device.faults.stuck = true;
    expect(await run(30 * SECOND, true)).toEqual({ open: false, problem: undefined });
    bench.device.faults.stuck = false;
    expect((await run(50 * SECOND, true)).open).toBe(true);
    bench.device.faults.silent = true;
    // Before the shortest lease has run out.
    expect((await run(130 * SECOND, true)).open).toBe(false);
    expect((await run(2 * MINUTE, true)).problem).toMatch("does not answer");
  });

  test("one without a proof names the command that proves it", async () => {
    const { settings, deps, pass, device } = await relayBench("shelly");
    const { problem } = await zoneOn(openRelay(settings, { ...deps, label: "bath/2" }), deps.clock, pass)(MINUTE, true);
    expect([problem, device.on]).toEqual([expect.stringMatching("`kachel relay prove bath/2`"), false]);
  });
});
