import { type Api, createApi, listen } from "../../shared/http.ts";
import type { EdgeContext } from "../context.ts";

/** Serves the routes that `addRoutes` adds, and returns the URL. */
export async function startServer(
  { settings, log, life }: EdgeContext,
  addRoutes: (api: Api) => void,
): Promise<string> {
  const api = life.own(await createApi("Kachel thermostat", log), (api) => api.close());
  addRoutes(api);
  return listen(api, settings.http);
}
