import type { IncomingMessage } from "node:http";
import { HOUR, SECOND } from "../clock.ts";
import type { Api } from "./api.ts";

/** For receiving a request; an answer may stream for as long as it likes. */
export const REQUEST_TIMEOUT = 30 * SECOND;
export const UPLOAD_TIMEOUT = HOUR;

const uploads = new WeakSet<IncomingMessage>();

/** Node has one time limit for a whole server. That is the uploads', and this holds the other requests to theirs. */
export function dropSlowRequests(api: Api): void {
  api.addHook("onRequest", async ({ raw }) => {
    const timer = setTimeout(() => raw.complete || uploads.has(raw) || raw.destroy(), REQUEST_TIMEOUT).unref();
    raw.once("close", () => clearTimeout(timer));
  });
}

/** The routes of this scope get bodies of any type and size, unread in `request.raw`, and an hour to receive them. */
export function acceptUploads(scope: Api): void {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser("*", ({ raw }, _, done) => {
    uploads.add(raw);
    done(null);
  });
}
