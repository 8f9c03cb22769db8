// Usage: npm run cluster (after a build)
import { table } from "../../../cli/output.ts";
import { messageOf } from "../../../shared/errors.ts";
import { startLocalCluster } from "./cluster.ts";

const asked = new Promise((resolve) => {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, resolve);
});

try {
  console.log("Starting three NATS nodes, PostgreSQL, two gateways and two workers on 127.0.0.1.");
  const { folder, settingsFile, brokerUrls, pageUrls, stop } = await startLocalCluster();
  const kachel = `npx kachel -c ${settingsFile}`;
  const rows = [
    ["gateways", brokerUrls.join(" ")],
    ["fleet page", pageUrls.join(" ")],
    ["settings and logs", folder],
    ["set a password", `${kachel} cloud password set`],
    ["add a home", `${kachel} cloud home add NAME`],
    ["simulate homes", `${kachel} simulate --fleet 100 --broker ${brokerUrls.join(" ")}`],
  ];
  console.log(`\n${table(rows)}\n\nThe cluster is running. Ctrl-C stops it and removes its data.`);
  // Signal handlers do not keep a process alive.
  const alive = setInterval(() => undefined, 2 ** 30);
  await asked;
  clearInterval(alive);
  await stop();
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
