import { z } from "zod";

/** The room that every home has. Records, sets, routes and topics that name no room mean this one. */
export const MAIN_ROOM = "main";
export const MAX_ROOMS = 32;

/** Part of topics, routes and stored keys, so it holds no character that means anything in those. */
export const roomIdSchema = z
  .string()
  .regex(/^[a-z0-9][a-z0-9-]{0,31}$/, "use 1 to 32 lower-case letters, digits or -, starting with a letter or digit");

/** What the back end keeps a room's runs, samples and sets under. No home's id holds a slash. */
export function roomKeyOf(home: string, room: string): string {
  return room === MAIN_ROOM ? home : `${home}/${room}`;
}
