import { batch, computed, signal } from "@preact/signals";
import type { PreferenceValues } from "../../edge/preferences.ts";
import type { Status } from "../../edge/status.ts";
import { call } from "../kit/api.ts";
import { attempt } from "../kit/shell.tsx";

/** The server speaks at least every 15 seconds. */
const SILENCE_MILLISECONDS = 35_000;
const RECONNECT_MILLISECONDS = 2000;

const reported = signal<Status | undefined>(undefined);
/** What a change that is on its way will do. */
const expected = signal<Partial<Status>>({});

/** Pages are only shown once both are known. */
export const status = computed(() => ({ ...reported.value, ...expected.value }) as Status);
export const preferences = signal(undefined as unknown as PreferenceValues);
export const ready = computed(() => reported.value !== undefined && preferences.value !== undefined);
export const stale = signal(false);

/** Follows the thermostat until the returned function is called. */
export function follow(): () => void {
  let source: EventSource | undefined;
  let timer: number | undefined;
  const after = (milliseconds: number, action: () => void): void => {
    clearTimeout(timer);
    timer = window.setTimeout(action, milliseconds);
  };
  const lost = (): void => {
    source?.close();
    stale.value = true;
    // A stream does not say why it failed; this call finds out whether the login has run out.
    call("GET", "preferences").catch(() => undefined);
    after(RECONNECT_MILLISECONDS, connect);
  };
  function connect(): void {
    source?.close();
    source = new EventSource("api/events");
    source.onerror = lost;
    source.addEventListener("preferences", ({ data }) => {
      preferences.value = JSON.parse(data);
    });
    source.addEventListener("status", ({ data }) => {
      reported.value = JSON.parse(data);
      stale.value = false;
      after(SILENCE_MILLISECONDS, lost);
    });
    after(SILENCE_MILLISECONDS, lost);
  }
  // A phone that wakes has a dead stream and old numbers.
  const wake = (): void => (document.hidden ? undefined : connect());
  document.addEventListener("visibilitychange", wake);
  connect();
  return () => {
    document.removeEventListener("visibilitychange", wake);
    clearTimeout(timer);
    source?.close();
  };
}

/** Shows `effect` at once, until the next change has been answered. */
export function anticipate(effect: Partial<Status>): void {
  expected.value = effect;
}

/** Sends a change that is answered with the status. A failure is shown, and undoes `effect`. */
export async function change(
  method: string,
  path: string,
  body?: unknown,
  effect: Partial<Status> = {},
): Promise<boolean> {
  anticipate(effect);
  let answer: Status | undefined;
  const worked = await attempt(async () => {
    answer = await call<Status>(method, path, body);
  });
  batch(() => {
    if (answer) reported.value = answer;
    if (expected.value === effect) expected.value = {};
  });
  return worked;
}

export async function changePreferences(changes: Partial<PreferenceValues>): Promise<boolean> {
  const before = preferences.value;
  preferences.value = { ...before, ...changes };
  const worked = await attempt(() => call("PATCH", "preferences", changes));
  if (!worked) preferences.value = before;
  return worked;
}
