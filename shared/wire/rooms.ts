import { z } from "zod";

/** The room that every home has. Records, sets, routes and topics that name no room mean this one. */
export const MAIN_ROOM = "main";
export const MAX_ROOMS = 32;

/** Part of topics, routes and stored keys, so it holds no character that means anything in those. */
export const roomIdSchema = z
  .string()
  .regex(/^[a-z0-9][a-z0-9-]{0,31}$/, "use 1 to 32 lower-case letters, digits or -, starting with a letter or digit");

/** The main room is meant by naming none, so a message has one way to say it. */
export const otherRoomIdSchema = roomIdSchema.refine((id) => id !== MAIN_ROOM, "the main room is not named");

/** What the back end keeps a room's runs, samples and sets under. No home's id holds a slash. */
export function roomKeyOf(home: string, room: string): string {
  return room === MAIN_ROOM ? home : `${home}/${room}`;
}

export function ownerOf(key: string): { home: string; room: string } {
  const [home = key, room = MAIN_ROOM] = key.split("/");
  return { home, room };
}

/** As a message names it: `home "elm-12"`, or `room "attic" of home "elm-12"`. */
export function nameOfKey(key: string): string {
  const { home, room } = ownerOf(key);
  return room === MAIN_ROOM ? `home "${home}"` : `room "${room}" of home "${home}"`;
}
