import type { JSX } from "preact";
import { opened } from "../chosen-room.ts";
import { room, status } from "../live.ts";
import { OneRoom } from "./one-room.tsx";
import { Rooms } from "./rooms.tsx";
import "./now.css";

export function Now(): JSX.Element {
  const { rooms } = status.value;
  return rooms && opened.value !== room.value ? <Rooms rooms={rooms} /> : <OneRoom key={room.value} />;
}
