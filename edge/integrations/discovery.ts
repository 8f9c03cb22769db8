import { type TemperatureUnit, toFahrenheit } from "../../shared/units.ts";
import { MAIN_ROOM } from "../../shared/wire/rooms.ts";
import type { WaterStatus } from "../hot-water/status.ts";
import { HIGHEST_TARGET, LOWEST_TARGET } from "../rooms/schedule.ts";
import { type SourceKey, sourceEntityOf } from "./heat-source.ts";
import { waterEntitiesOf } from "./hot-water.ts";
import { localTopic } from "./topics.ts";

const UNITS = {
  C: { key: "celsius", min_temp: LOWEST_TARGET, max_temp: HIGHEST_TARGET, temp_step: 0.5 },
  F: { key: "fahrenheit", min_temp: toFahrenheit(LOWEST_TARGET), max_temp: toFahrenheit(HIGHEST_TARGET), temp_step: 1 },
};

type Entity = [component: string, id: string, config: object];
export type Discovery = [topic: string, config: object][];

export interface Site {
  home: string;
  prefix: string;
  unit: TemperatureUnit;
}

const field = (path: string): string => `{{ value_json.${path} }}`;

function temperature(unit: TemperatureUnit, id: string, name: string): Entity {
  const measured = { device_class: "temperature", state_class: "measurement", unit_of_measurement: `°${unit}` };
  return ["sensor", id, { name, value_template: field(`${UNITS[unit].key}.${id}`), ...measured }];
}

function binary(id: string, config: object): Entity {
  return ["binary_sensor", id, { value_template: `{{ 'ON' if value_json.${id} else 'OFF' }}`, ...config }];
}

/** What every room has. */
function roomEntitiesOf({ home, unit }: Site, room: string, offersOff: boolean): Entity[] {
  const [{ key, ...dial }, state] = [UNITS[unit], localTopic(home, "state", room)];
  const climate = {
    // The entity takes the device's name.
    name: null,
    modes: offersOff ? ["auto", "heat", "off"] : ["auto", "heat"],
    mode_state_topic: state,
    mode_state_template: field("mode"),
    mode_command_topic: localTopic(home, "set/mode", room),
    // Home Assistant adds "none" itself, and refuses a list that has it.
    preset_modes: ["boost", "away"],
    preset_mode_state_topic: state,
    preset_mode_value_template: field("preset"),
    preset_mode_command_topic: localTopic(home, "set/preset", room),
    action_topic: state,
    action_template: field("action"),
    current_temperature_topic: state,
    current_temperature_template: field(`${key}.inside`),
    temperature_state_topic: state,
    temperature_state_template: field(`${key}.target`),
    temperature_command_topic: localTopic(home, `set/${key}`, room),
    temperature_unit: unit,
    // It rounds after converting to its own unit, so anything coarser would move a target.
    precision: 0.1,
    ...dial,
  };
  return [
    ["climate", "thermostat", climate],
    temperature(unit, "inside", "Inside"),
    ["sensor", "why", { name: "Why", value_template: field("why") }],
    binary("window", { name: "Window", device_class: "window" }),
    binary("alarms", {
      name: "Alarm",
      device_class: "problem",
      json_attributes_topic: state,
      json_attributes_template: "{{ {'alarms': value_json.alarms} | tojson }}",
    }),
  ];
}

/** No room's id holds an underscore, so a room's entities cannot take the ids of another's. */
function messagesOf({ home, prefix }: Site, room: string, device: object, entities: readonly Entity[]): Discovery {
  return entities.map(([component, name, config]) => {
    const [node, id] = [`kachel_${home}`, room === MAIN_ROOM ? name : `room_${room}_${name}`];
    const common = {
      unique_id: `${node}_${id}`,
      device,
      origin: { name: "Kachel" },
      availability_topic: localTopic(home, "availability"),
      ...(component !== "climate" && { state_topic: localTopic(home, "state", room) }),
    };
    return [`${prefix}/${component}/${node}/${id}/config`, { ...common, ...config }];
  });
}

/** The home and its main room. `reported` is what the heat source has been heard to report. */
export function discoveryOf(site: Site, reported: readonly SourceKey[], hotWater: WaterStatus | undefined): Discovery {
  const { home, unit } = site;
  const name = home === "home" ? "Kachel" : `Kachel ${home}`;
  return messagesOf(site, MAIN_ROOM, { identifiers: [`kachel_${home}`], name, model: "Kachel thermostat" }, [
    ...roomEntitiesOf(site, MAIN_ROOM, true),
    temperature(unit, "outside", "Outside"),
    binary("boiler", { name: "Boiler", device_class: "running" }),
    ...reported.map(sourceEntityOf),
    ...(hotWater ? waterEntitiesOf(home, hotWater) : []),
  ]);
}

/**
 * Another room is a device of its own, so that it can be put in an area. Off is the home's, so the room has that mode
 * only while the home is `off`: Home Assistant cannot show a mode that it does not offer.
 */
export function roomDiscoveryOf(site: Site, { id, name }: { id: string; name: string }, off: boolean): Discovery {
  const node = `kachel_${site.home}`;
  const device = { identifiers: [`${node}/${id}`], name, model: "Kachel room", suggested_area: name, via_device: node };
  return messagesOf(site, id, device, roomEntitiesOf(site, id, off));
}
