import { execFile, execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdirSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { KachelError } from "../../../shared/errors.ts";
import { Daemon } from "./daemon.ts";

const DEBIAN_POSTGRES = "/usr/lib/postgresql";

const shipped = (name: string): string => fileURLToPath(new URL(`../${name}`, import.meta.url));

function find(program: string, debianPackage: string, first: string[] = []): string {
  const folders = [...first, ...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  const path = folders.map((folder) => join(folder, program)).find((path) => existsSync(path));
  if (path) return realpathSync(path);
  throw new KachelError("NOT_INSTALLED", `${program} is not installed. On Debian: apt install ${debianPackage}`);
}

/** Nodes with the production configuration. `ports` has a client port and a route port for each of three. */
export function natsNodes(folder: string, ports: number[][], password: string, routePassword: string): Daemon[] {
  const command = find("nats-server", "nats-server");
  const routes = ports.map(([, port], i) => [`NATS_ROUTE_${i + 1}`, `nats://route:${routePassword}@127.0.0.1:${port}`]);
  return ports.map(([port, routePort], index) => {
    const name = `nats-${index + 1}`;
    const values = {
      NATS_NAME: name,
      NATS_LISTEN: `127.0.0.1:${port}`,
      NATS_ROUTE_LISTEN: `127.0.0.1:${routePort}`,
      NATS_STORE: join(folder, name),
      NATS_PASSWORD: password,
      NATS_ROUTE_PASSWORD: routePassword,
      ...Object.fromEntries(routes),
    };
    const env = Object.fromEntries(Object.entries(values).map(([key, value]) => [key, JSON.stringify(value)]));
    return new Daemon(name, {
      command,
      args: ["-c", shipped("nats-server.conf")],
      options: { env },
      logFile: join(folder, `${name}.log`),
      ready: (log) => log.includes("Server is ready"),
    });
  });
}

/** PostgreSQL refuses to run as root. */
function unprivileged(): { uid: number; gid: number } | undefined {
  const id = (flag: string): number => Number(execFileSync("id", [flag, "nobody"]));
  return process.getuid?.() === 0 ? { uid: id("-u"), gid: id("-g") } : undefined;
}

/** Makes a new database, as durable as in production. */
export async function newPostgres(folder: string, port: number, password: string): Promise<Daemon> {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];
  const newestFirst = versions.sort((a, b) => Number(b) - Number(a)).map((name) => join(DEBIAN_POSTGRES, name, "bin"));
  const command = find("postgres", "postgresql", newestFirst);
  const [home, user] = [join(folder, "postgres"), unprivileged()];
  const [data, passwordFile] = [join(home, "data"), join(home, "password")];
  mkdirSync(home, { mode: 0o700 });
  writeFileSync(passwordFile, password);
  if (user) for (const path of [home, passwordFile]) chownSync(path, user.uid, user.gid);
  const options = { ...user, cwd: home, env: { LC_ALL: "C" } };
  const flags = ["-D", data, "-U", "kachel", "-A", "scram-sha-256", "--pwfile", passwordFile, "-E", "UTF8", "-N"];
  await promisify(execFile)(join(dirname(command), "initdb"), flags, options);
  rmSync(passwordFile);
  writeFileSync(join(data, "postgresql.auto.conf"), "shared_buffers = 256MB\nmax_wal_size = 4GB\n");
  return new Daemon("postgres", {
    command,
    args: ["-D", data, "-h", "127.0.0.1", "-p", String(port), "-k", ""],
    options,
    logFile: join(folder, "postgres.log"),
    ready: (log) => log.includes("ready to accept connections"),
  });
}
