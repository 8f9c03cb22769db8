import { execFile, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { afterAll, beforeAll } from "vitest";
import { installed } from "./installed.ts";
import { freePort } from "./kachel.ts";

const DEBIAN = "/usr/lib/postgresql";

/** The server's path, or undefined. */
export const postgres =
  (existsSync(DEBIAN) ? readdirSync(DEBIAN) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((version) => join(DEBIAN, version, "bin/postgres"))
    .find((path) => existsSync(path)) ?? installed("postgres");

/** PostgreSQL refuses to run as root. */
function unprivileged() {
  const id = (flag) => Number(execFileSync("id", [flag, "nobody"]));
  return process.getuid() === 0 ? { uid: id("-u"), gid: id("-g") } : {};
}

/** A new server on loopback. The caller must `stop` it. `whileDown` runs in the middle of a restart. */
export async function startPostgres() {
  const [folder, port, user] = [mkdtempSync(join(tmpdir(), "kachel-postgres-")), await freePort(), unprivileged()];
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const options = { ...user, cwd: folder };
  await promisify(execFile)(
    join(dirname(realpathSync(postgres)), "initdb"),
    ["-D", folder, "-U", "kachel", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync"],
    options,
  );
  let end = async () => {};

  async function start() {
    const flags = ["-D", folder, "-h", "127.0.0.1", "-p", String(port), "-k", "", "-F"];
    const child = spawn(postgres, flags, { ...options, stdio: ["ignore", "ignore", "pipe"] });
    const exited = once(child, "exit");
    const abort = () => child.kill("SIGQUIT");
    process.once("exit", abort);
    end = async () => {
      process.off("exit", abort);
      child.kill("SIGINT");
      await exited;
    };
    let log = "";
    await new Promise((resolve, reject) => {
      child.stderr.on("data", (chunk) => {
        log = log.slice(-4000) + chunk;
        if (log.includes("ready to accept connections")) resolve();
      });
      exited.then(() => reject(new Error(`PostgreSQL ended:\n${log}`)), reject);
    });
  }

  await start();
  return {
    url: `postgres://kachel@127.0.0.1:${port}/postgres`,
    async restart(whileDown = () => {}) {
      await end();
      await whileDown();
      await start();
    },
    async stop() {
      await end();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** One server for a test file. Its databases sort text as English does, so that a query that relies on bytes shows. */
export function postgresForSuite() {
  const suite = {};
  let count = 0;
  beforeAll(async () => {
    if (postgres) Object.assign(suite, await startPostgres());
  });
  afterAll(() => suite.stop?.());
  suite.newDatabase = async () => {
    const [name, client] = [`test${++count}`, new pg.Client(suite.url)];
    await client.connect();
    await client.query(`create database ${name} template template0 locale_provider icu icu_locale 'en'`);
    await client.end();
    return suite.url.replace(/postgres$/, name);
  };
  return suite;
}
