import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { installed } from "./installed.ts";
import { freePort } from "./kachel.ts";

/** The program's path, for `describe.skipIf(!natsServer)`. */
export const natsServer = installed("nats-server");

/** NATS with JetStream on loopback: one server, or a cluster. The caller must `stop` it. */
export async function startNats(count = 1, flags = []) {
  const folder = mkdtempSync(join(tmpdir(), "kachel-nats-"));
  const ports = new Set();
  while (ports.size < 2 * count) ports.add(await freePort());
  const urls = [...ports].map((port) => `nats://127.0.0.1:${port}`);
  const [servers, routes] = [urls.slice(0, count), urls.slice(count)];

  const nodes = servers.map((url, index) => {
    const name = `n${index}`;
    const own = ["-js", "-n", name, "-sd", join(folder, name), "-a", "127.0.0.1", "-p", new URL(url).port, ...flags];
    if (count > 1) own.push("--cluster_name", "kachel", "--cluster", routes[index], "--routes", routes.join());
    const node = {
      name,
      kill: async () => {},
      async start() {
        const child = spawn(natsServer, own, { stdio: ["ignore", "ignore", "pipe"] });
        const [exited, abort] = [once(child, "exit"), () => child.kill("SIGKILL")];
        process.once("exit", abort);
        node.kill = async () => {
          process.off("exit", abort);
          abort();
          await exited;
        };
        let log = "";
        await new Promise((resolve, reject) => {
          child.stderr.on("data", (chunk) => {
            log = log.slice(-4000) + chunk;
            if (log.includes("Server is ready")) resolve();
          });
          exited.then(() => reject(new Error(`NATS ended:\n${log}`)), reject);
        });
      },
    };
    return node;
  });
  await Promise.all(nodes.map((node) => node.start()));
  return {
    servers,
    nodes,
    async stop() {
      await Promise.all(nodes.map((node) => node.kill()));
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
