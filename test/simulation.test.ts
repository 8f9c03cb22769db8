import { expect, test } from "vitest";
import { apiAt, freePort, kachel, startKachel, until } from "./support/kachel.ts";

const SETUP = { timezone: "Europe/Amsterdam", schedule: [{ days: ["mon"], at: "06:30", target: 20.5 }] };
const lines = (...values) => values.map((value) => `${JSON.stringify(value)}\n`).join("");

test("cosim answers each line before it reads the next", async () => {
  const cosim = startKachel(["cosim"]);
  cosim.child.stdin.write(lines(SETUP));
  await cosim.said('{"ready":true}\n');
  cosim.child.stdin.write(lines({ time: "2027-01-04T05:00:00Z", inside: 18.06, outside: 3.2, target: 22 }));
  await cosim.said('{"boiler":true,"target":22,"alarms":[]}\n');
});

test("cosim gives the same output for the same input", async () => {
  const steps = Array.from({ length: 3 * 1440 }, (_, minute) => ({
    time: new Date(Date.UTC(2027, 0, 4, 0, minute)).toISOString(),
    inside: 20 + Math.sin(minute / 50),
    outside: 4,
  }));
  const [first, second] = await Promise.all([0, 1].map(() => kachel(["cosim"], { input: lines(SETUP, ...steps) })));
  expect(first.stdout.trim().split("\n")).toHaveLength(steps.length + 1);
  expect(first.stdout).toContain('"boiler":true');
  expect(second).toEqual(first);
});

test.each([
  [lines(SETUP, { time: "monday", inside: 20 }), "Line 2 is not valid: time: must be an ISO 8601 time"],
  [lines({ ...SETUP, timezone: "Mars/Olympus" }), "Line 1 is not valid: timezone"],
  ["{", "Line 1 is not JSON"],
  ["[".repeat(1e6), "Line 1 is longer than"],
])("cosim names the line and the cause of bad input (%#)", async (input, message) => {
  expect(await kachel(["cosim"], { input })).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test("simulate shows the version rising and the groups moving", async () => {
  const result = JSON.parse((await kachel(["simulate", "--days", "14", "--strategy", "classic", "--json"])).stdout);
  expect(result.weeks.map((week) => week.setVersion)).toEqual([6, 13]);
  const points = (groups) => groups.map((group) => `${group.tempdif} ${group.outtempdif}`);
  expect(points(result.set.groups).filter((point) => !points(result.presets).includes(point))).toHaveLength(10);
  expect(result.fuelKwh).toBeGreaterThan(100);
});

test("the demo serves the API, follows a target and learns through its broker", async () => {
  const port = await freePort();
  const demo = startKachel(["demo", "--port", `${port}`, "--speed", "6000", "--days", "0"]);
  await demo.said(`http://127.0.0.1:${port}`);
  const api = apiAt(port);
  const { setVersion } = await api.get("status");
  await until(async () => expect((await api.get("status")).setVersion).toBeGreaterThan(setVersion));
  for (const celsius of [4.9, 31, "21", null]) expect((await api.put("target", { celsius })).status).toBe(400);
  await api.put("schedule", []);
  await api.put("target", { celsius: 28 });
  await until(async () => expect(await api.get("status")).toMatchObject({ target: 28, boiler: true, simulated: true }));
  expect((await api.get("openapi.json")).paths).toHaveProperty(["/api/target", "put"]);
  expect(await demo.stop()).toBe(0);
});
