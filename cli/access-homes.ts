import { addHome, listHomes, revokeHome } from "../cloud/store/credentials.ts";
import { KachelError } from "../shared/errors.ts";
import { print, table } from "./output.ts";
import type { Settings } from "./settings/schema.ts";
import { withStore } from "./store.ts";

export function add(settings: Settings, home: string, json: boolean | undefined): Promise<void> {
  requireEmbeddedBroker(settings);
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
  requireEmbeddedBroker(settings);
  return withStore(settings, async (db, { clock }) => {
    await revokeHome(db, home, clock.now());
    print(json, { revoked: home }, () => `Revoked the credential of ${home}.`);
  });
}

/** Else "revoked" would be printed while the home stays connected. */
function requireEmbeddedBroker({ cloud }: Settings): void {
  if (!cloud.broker) return;
  throw new KachelError(
    "OTHER_BROKER",
    "cloud.broker is set, so that broker keeps the credentials. Change them there.",
  );
}
