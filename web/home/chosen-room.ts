import { computed, effect, signal } from "@preact/signals";
import type { MAIN_ROOM as MAIN } from "../../shared/wire/rooms.ts";
import { hash } from "../kit/shell.tsx";

/** Its module would bring zod into the app, so only its type is taken from there. */
export const MAIN_ROOM: typeof MAIN = "main";

const KEY = "kachel-room";

/** The address of one room on the Now page. The shell gives its first page every address that no other has. */
export const addressOf = (room: string): string => `#/room/${room}`;

/** The room whose tile is open. */
export const opened = computed(() => /^#\/room\/([^/]+)$/.exec(hash.value)?.[1]);

/** A browser may refuse its storage. The choice then lasts until the page is loaded again. */
function inStorage<T>(use: (storage: Storage) => T): T | undefined {
  try {
    return use(localStorage);
  } catch {
    return undefined;
  }
}

/** The room of Schedule, History and Learning. The home may no longer have it. */
export const chosen = signal(inStorage((storage) => storage.getItem(KEY)) ?? undefined);

export function choose(room: string): void {
  chosen.value = room;
  inStorage((storage) => storage.setItem(KEY, room));
}

effect(() => {
  if (opened.value) choose(opened.value);
});
