import { z } from "zod";
import { MAIN_ROOM, MAX_ROOMS, roomIdSchema } from "../../shared/wire/rooms.ts";

const roomSchema = z.strictObject({
  id: roomIdSchema.describe(`What its week and history are kept under. ${MAIN_ROOM} is the room of sensors.inside.`),
  name: z.string().trim().min(1).max(60).optional().describe("What the pages call it. Without it, its id."),
});
export type RoomSettings = z.infer<typeof roomSchema>;

export const roomsSchema = z.array(roomSchema).superRefine((rooms, context) => {
  const ids = rooms.map(({ id }) => id);
  if (new Set([MAIN_ROOM, ...ids]).size > MAX_ROOMS)
    context.addIssue({ code: "custom", message: `a home has at most ${MAX_ROOMS} rooms, the main one included` });
  ids.forEach((id, index) => {
    if (ids.indexOf(id) < index)
      context.addIssue({ code: "custom", path: [index, "id"], message: `another room also has the id ${id}` });
  });
});

/** Every room of the home, the main one first, whether the settings list it or not. */
export function roomsOf({ rooms }: { rooms: readonly RoomSettings[] }): [RoomSettings, ...RoomSettings[]] {
  const main = rooms.find(({ id }) => id === MAIN_ROOM) ?? roomSchema.parse({ id: MAIN_ROOM });
  return [{ name: "Living room", ...main }, ...rooms.filter((room) => room !== main)];
}
