import { dirname, join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { freePort, kachel, settingsFile, startKachel, until } from "./support/kachel.ts";

function queriesOn(file) {
  const db = new Sqlite(join(dirname(file), "cloud.db"), { readonly: true });
  onTestFinished(() => db.close());
  return (query) => db.prepare(query).all();
}

test("a fleet finds the broker that answers, learns, and leaves only marked data beside a real home", async () => {
  const [port, deadPort] = [await freePort(), await freePort()];
  const jobs = { score: "* * * * * *", cluster: "* * * * * *" };
  const file = settingsFile({ dataDir: ".", cloud: { listen: { port }, jobs } });
  await startKachel(["cloud", "-c", file]).said("the back end is running");
  expect((await kachel(["cloud", "home", "add", "real", "-c", file])).code).toBe(0);
  const all = queriesOn(file);
  const credentials = all("select * from credentials");

  const brokers = [deadPort, port].map((port) => `mqtt://127.0.0.1:${port}`);
  const flags = ["--fleet", "4", "--speed", "6000", "--seconds", "50", "--strategy", "classic", "--json"];
  const fleet = startKachel(["simulate", ...flags, "-c", file, "--broker", ...brokers]);
  await until(() => expect(all("select distinct home from runs where set_version > 0")).toHaveLength(4));
  expect(await fleet.stop("SIGINT")).toBe(0);

  const result = await until(() => JSON.parse(fleet.output.slice(fleet.output.indexOf("{"))));
  expect(result.acknowledged).toBe(result.records);
  expect(result.setsReceived).toBeGreaterThanOrEqual(4);
  expect(result.latencyMilliseconds.median).toBeGreaterThan(0);
  expect(
    all(`select home, count(*) samples, sum(starts) starts, (select count(*) from runs where home = s.home) runs
         from samples s group by home order by home`),
  ).toEqual(result.homes.map(({ home, samples, starts, runs }) => ({ home, samples, starts, runs })));
  for (const { home } of result.homes) expect(home).toMatch(/^simulated-/);
  expect(all("select * from credentials")).toEqual(credentials);
});

test("a fleet without a back end gives up, says why and leaves no credential", async () => {
  const file = settingsFile({ dataDir: ".", cloud: { listen: { port: await freePort() } } });
  const { code, stderr } = await kachel(["simulate", "--fleet", "2", "--wait", "1", "-c", file]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Only 0 of 2 homes connected .*ECONNREFUSED/)]);
  expect(queriesOn(file)("select * from credentials")).toEqual([]);
});

test.each([
  [["--fleet", "601"], /Set cloud.limits.connectionsPerMinute to 1202/],
  [["--fleet", "1", "--days", "3"], /cannot be used with/],
  [["--speed", "3"], /--speed needs --fleet/],
])("simulate %j is refused", async (flags, message) => {
  const file = settingsFile({ dataDir: ".", cloud: { listen: { port: await freePort() } } });
  const { code, stderr } = await kachel(["simulate", ...flags, "-c", file]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
});
