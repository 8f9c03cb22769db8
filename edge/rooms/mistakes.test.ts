import { expect, test } from "vitest";
import { parseSettings } from "../../cli/settings/load.ts";
import { insideSensorsOf, onRadiator } from "./settings.ts";

const load = (settings) =>
  parseSettings(undefined, JSON.stringify({ homeBroker: { url: "mqtt://127.0.0.1" }, ...settings }), {}).settings;
const sensors = [{ type: "mqtt", topic: "bath" }];
const radiator = { type: "zigbee2mqtt", topic: "zigbee2mqtt/bath" };
const zone = (relay) => ({ type: "relay", relay });
const pin = (pin) => ({ pin, activeLow: false });
const bath = (more) => ({ rooms: [{ id: "bath", sensors, ...more }] });
const PROBE = { type: "ds18b20", id: "28-0316a2794aff" };

test.each([
  [{ rooms: [{ id: "main", sensors }] }, "rooms.0.sensors: the main room's sensors go under sensors.inside"],
  [{ rooms: [{ id: "main", windows: [{ topic: "door", open: 1 }] }] }, "rooms.0.windows: the main room's"],
  [bath({ sensors: [], valves: [zone(pin(27))] }), "rooms.0: bath needs sensors"],
  [{ ...bath(), sensors: { inside: sensors } }, "rooms.0.sensors.0: another sensor is also called bath"],
  [bath({ sensors: [PROBE] }), "sensors: each ds18b20 needs its id"],
  [{ ...bath({ sensors: [{ type: "ds18b20" }] }), sensors: { inside: [PROBE] } }, "rooms.0.sensors.0.id: needed"],
  [{ ...bath(), hotWater: { relay: pin(27), sensor: sensors[0] } }, "The cylinder needs a sensor of its own"],
  [bath({ valves: [radiator, radiator] }), "valves.1: zigbee2mqtt/bath is already a valve of bath"],
  [bath({ valves: [{ ...radiator, topic: "zigbee2mqtt/bath/set" }] }), "topic: must be the device's own topic"],
  [{ ...bath({ valves: [radiator] }), relay: radiator }, "zigbee2mqtt/bath is also a relay"],
  [{ ...bath({ valves: [radiator] }), homeBroker: undefined }, "valves.0: needs homeBroker"],
  [bath({ valves: [zone({ pin: 27 })] }), "relay: needs both pin and activeLow"],
  [bath({ valves: [zone(pin(17))] }), "GPIO 17, active high is the heating's relay"],
  [{ ...bath({ valves: [zone(pin(27))] }), hotWater: { relay: pin(27) } }, "is hot water's relay"],
  [
    bath({ valves: [zone({ type: "shelly", topic: "s" }), zone({ type: "shelly", topic: "s", channel: 0 })] }),
    "already",
  ],
  [bath({ valves: [radiator, zone(pin(27))].map((valve) => ({ ...valve, name: "A" })) }), "also called A"],
])("%j is refused", (settings, mistake) => {
  expect(() => load(settings)).toThrow(mistake);
});

test("a home has at most 32 rooms, the main one included", () => {
  const rooms = (length) =>
    Array.from({ length }, (_, at) => ({ id: `r${at}`, sensors: [{ type: "mqtt", topic: `r${at}` }] }));
  expect(load({ rooms: rooms(31) }).rooms).toHaveLength(31);
  expect(() => load({ rooms: rooms(32) })).toThrow("rooms: a home has at most 32 rooms");
});

test("only a room without sensors is read from its valves", () => {
  const attic = { id: "attic", valves: [zone(pin(27)), { ...radiator, topic: "zigbee2mqtt/attic" }] };
  expect(insideSensorsOf(load({ rooms: [...bath({ valves: [radiator] }).rooms, attic] }))).toMatchObject([
    { type: "ds18b20" },
    { topic: "bath" },
    { topic: "zigbee2mqtt/attic", path: "local_temperature", onRadiator: true },
  ]);
});

test.each([
  [{ valves: [radiator] }, false],
  [{ valves: [radiator], sensors: [] }, true],
  [{ valves: [radiator], sensors: [{ type: "mqtt", topic: radiator.topic, path: "local_temperature" }] }, true],
  [{ sensors: [{ type: "mqtt", topic: "head", onRadiator: true }, ...sensors] }, false],
])("a room with %j is read on its radiator: %s", (room, expected) => {
  expect(onRadiator(load(bath(room)).rooms[0])).toBe(expected);
});
