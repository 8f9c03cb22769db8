import { EventStreams } from "../../shared/http/event-stream.ts";
import type { EdgeContext } from "../context.ts";
import type { Room } from "../rooms/room.ts";
import type { RoomRoutes } from "./rooms.ts";

/** The streams of all rooms count toward one limit. */
export function eventRoutes({ thermostat, status, events }: EdgeContext): RoomRoutes {
  const streams = new EventStreams((room?: Room) => ({
    preferences: thermostat.preferences.value,
    status: status(room),
  }));
  events.on("step", () => streams.publish());
  const summary = "Server-sent events `status` and `preferences`, shaped as their routes give them";
  return (api, _, roomOf) =>
    api.get("/events", { schema: { summary }, exposeHeadRoute: false }, (request, reply) =>
      streams.open(reply, roomOf(request)),
    );
}
