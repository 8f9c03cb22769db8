import { parse } from "cookie";
import type { FastifyRequest } from "fastify";
import { isLoopback } from "../access/addresses.ts";
import type { Keyring } from "../access/keyring.ts";
import { RateLimit } from "../access/rate-limit.ts";
import { type Clock, SECOND } from "../clock.ts";
import { type Api, Refusal, refuseIfEarly } from "./api.ts";
import { isLocal, refuseForeign } from "./origin.ts";
import type { ListenerSettings } from "./settings.ts";

const REQUESTS_PER_MINUTE = 600;
const RECHECK_EVERY = 5 * SECOND;
const GUARDED = /^\/(api|metrics)([/?]|$)/;
const LOGIN_ROUTES = ["/api/session", "/api/password"];

/** Decides who gets in. */
export class Door {
  /** Browsers share cookies between ports, so each kind of server has its own. */
  readonly cookieName: string;

  constructor(
    private readonly settings: ListenerSettings,
    private readonly keyring: Keyring,
  ) {
    this.cookieName = `kachel_${keyring.realm}`;
  }

  loginRequired(request: FastifyRequest): boolean {
    return !isLoopback(this.settings.host) || !isLocal(request) || this.keyring.passwordSet;
  }

  loggedIn(request: FastifyRequest): boolean {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1];
    if (token !== undefined && this.keyring.isToken(token)) return true;
    const session = this.sessionOf(request);
    return session !== undefined && this.keyring.isSession(session);
  }

  sessionOf(request: FastifyRequest): string | undefined {
    return parse(request.headers.cookie ?? "")[this.cookieName];
  }

  /** Checks every request before its body is read. */
  guard(api: Api, clock: Clock): void {
    const requests = new RateLimit(REQUESTS_PER_MINUTE, clock);
    api.addHook("onRequest", async (request, reply) => {
      refuseForeign(request, this.settings.allowedHosts);
      const admitted = (): boolean => !this.loginRequired(request) || this.loggedIn(request);
      const inside = admitted();
      // Counted apart, so that a stranger behind the same proxy cannot use up the owner's share.
      if (!isLocal(request)) refuseIfEarly(requests.take(`${inside} ${request.ip}`), "requests");

      // The matched route decides, since a path has many spellings.
      const route = request.routeOptions.url ?? request.url;
      if (!GUARDED.test(route)) return;
      reply.header("cache-control", "no-store");
      if (LOGIN_ROUTES.includes(route)) return;
      if (!inside) {
        const advice = this.keyring.passwordSet ? "Log in" : "Set a password with `kachel password`";
        throw new Refusal(401, "LOGIN_REQUIRED", `${advice}, or send a token.`, { "www-authenticate": "Bearer" });
      }
      // A stream of events must not outlive the login that opened it.
      const recheck = setInterval(() => admitted() || reply.raw.destroy(), RECHECK_EVERY).unref();
      reply.raw.once("close", () => clearInterval(recheck));
    });
  }
}
