import type { Pass } from "../../shared/http/door.ts";
import { Gatekeeper } from "../access/gatekeeper.ts";
import type { RouteContext } from "./context.ts";

export const HOME_PREFIX = "/api/homes/:home";

/** Admits a home to its own routes, by its id and broker secret in HTTP Basic. */
export function homePass({ db, clock, settings: { ownHome, limits } }: RouteContext): Pass {
  const gatekeeper = new Gatekeeper(db, ownHome ? [{ user: ownHome.id, digest: ownHome.digest }] : [], limits, clock);
  return async ({ headers, params, routeOptions }) => {
    const encoded = /^Basic +(\S+)$/i.exec(headers.authorization ?? "")?.[1];
    if (encoded === undefined || !routeOptions.url?.startsWith(HOME_PREFIX)) return false;
    const [user = "", ...secret] = Buffer.from(encoded, "base64").toString().split(":");
    if (user !== (params as { home: string }).home) return false;
    return (await gatekeeper.identify(user, secret.join(":"))) !== undefined;
  };
}
