import { addHome, listHomes, revokeHome } from "../cloud/store/credentials.ts";
import { print, table } from "./output.ts";
import type { Settings } from "./settings/schema.ts";
import { withStore } from "./store.ts";

export function add(settings: Settings, home: string, json: boolean | undefined): Promise<void> {
  warnOfOtherBroker(settings);
  return withStore(settings, async (db, { clock }) => {
    const secret = await addHome(db, home, clock.now());
    print(json, { home, secret }, () =>
      [
        "# For the home's settings. Fill in the address. The password is not shown again.",
        `home: "${home}"`,
        "broker:",
        `  url: ${settings.cloud.listen.tls ? "mqtts" : "mqtt"}://ADDRESS:${settings.cloud.listen.port}`,
        `  username: "${home}"`,
        `  password: ${secret}`,
      ].join("\n"),
    );
  });
}

export function list(settings: Settings, json: boolean | undefined): Promise<void> {
  const iso = (time: number | null): string | null => (time === null ? null : new Date(time).toISOString());
  return withStore(settings, async (db) => {
    const homes = (await listHomes(db)).map(({ home, createdAt, revokedAt }) => ({
      home,
      createdAt: iso(createdAt),
      revokedAt: iso(revokedAt),
    }));
    const rows = homes.map(({ home, createdAt, revokedAt }) => [home, createdAt ?? "", revokedAt ?? ""]);
    print(json, homes, () => (rows.length > 0 ? table([["home", "added", "revoked"], ...rows]) : "No homes."));
  });
}

export function revoke(settings: Settings, home: string, json: boolean | undefined): Promise<void> {
  warnOfOtherBroker(settings);
  return withStore(settings, async (db, { clock }) => {
    await revokeHome(db, home, clock.now());
    print(json, { revoked: home }, () => `Revoked the credential of ${home}.`);
  });
}

function warnOfOtherBroker({ cloud }: Settings): void {
  if (!cloud.broker) return;
  process.stderr.write(
    "cloud.broker is set, so this secret is only for the back end's HTTP API. Add or remove the home at that broker too.\n",
  );
}
