import type { Db } from "../cloud/store/schema.ts";
import { openCloudStore } from "../cloud/store/store.ts";
import { type Surroundings, surroundingsOf } from "./service.ts";
import type { Settings } from "./settings/schema.ts";

/** For one-shot commands, which may run beside the server. */
export async function withStore(
  settings: Settings,
  use: (db: Db, context: Surroundings) => Promise<void>,
): Promise<void> {
  const surroundings = surroundingsOf(settings);
  const db = await openCloudStore(settings.cloud, settings.dataDir);
  await use(db, surroundings).finally(() => db.destroy());
}
