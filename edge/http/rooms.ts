import type { FastifyRequest } from "fastify";
import { z } from "zod";
import { type Api, documented, failureSchema } from "../../shared/http/server.ts";
import { MAIN_ROOM } from "../../shared/wire/rooms.ts";
import type { EdgeContext } from "../context.ts";
import { roomNamed } from "../room-wishes.ts";
import type { Room } from "../rooms/room.ts";
import { roomStatusSchema, roomsStatusOf } from "../status.ts";

/** Adds routes that are about a room, with paths such as `/status`. */
export type RoomRoutes = (
  api: Api,
  context: EdgeContext,
  roomOf: (request: Pick<FastifyRequest, "params">) => Room,
) => void;

const roomParameter = z.string().describe("A room's id, from /api/rooms");

export function addRoomRoutes(api: Api, { thermostat, clock }: EdgeContext): void {
  api.get("/api/rooms", documented("Every room, the main one first", { answer: z.array(roomStatusSchema) }), () =>
    roomsStatusOf(thermostat, clock.now()),
  );
}

/** Serves the routes below `/api` for the main room, and below `/api/rooms/ID` for any. */
export function forEveryRoom(api: Api, context: EdgeContext, routes: readonly RoomRoutes[]): void {
  const roomOf: Parameters<RoomRoutes>[2] = ({ params }) =>
    roomNamed(context.thermostat.rooms, (params as { room?: string }).room ?? MAIN_ROOM);
  const addAll = async (scope: Api): Promise<void> => {
    for (const add of routes) add(scope, context, roomOf);
  };
  const addNamed = (scope: Api): Promise<void> => {
    scope.addHook("onRoute", (route) => {
      const { params = z.object(), response } = route.schema as { params?: z.ZodObject; response?: object };
      const answers = response && { response: { ...response, 404: failureSchema } };
      route.schema = { ...route.schema, params: params.extend({ room: roomParameter }), ...answers };
    });
    // Before the body is judged, so that an unknown room is always a 404.
    scope.addHook("preParsing", async (request) => void roomOf(request));
    return addAll(scope);
  };
  void api.register(addAll, { prefix: "/api" });
  void api.register(addNamed, { prefix: "/api/rooms/:room" });
}
