import type { MqttClient } from "mqtt";
import type { EdgeContext } from "../context.ts";
import { windowsOf } from "../rooms/settings.ts";
import { type Flag, followFlag, UNKNOWN, wordOf } from "./flag.ts";

export function startWindows(client: MqttClient, context: EdgeContext): void {
  for (const { topic, path, open, room } of windowsOf(context.settings)) {
    const watch = context.thermostat.rooms.find(({ id }) => id === room)?.window;
    // Not stored: after a restart a window is closed until its contact says otherwise.
    const memory = {
      value: UNKNOWN,
      set(flag: Flag): void {
        memory.value = flag;
      },
    };
    const changed = (isOpen: boolean): void => {
      watch?.setContact(`${topic}#${path ?? ""}`, isOpen);
      context.wake();
    };
    followFlag(client, { topic, path, memory, meaningOf: (word) => word === wordOf(open), changed }, context);
  }
}
