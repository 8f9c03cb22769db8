import type { SourceKind } from "../shared/control/comfort.ts";
import { SOURCE_WORDS } from "../shared/source-words.ts";
import { ALARMS, type AlarmCode } from "../shared/wire/alarms.ts";

export interface Wording {
  title: string;
  advice: string;
}

/** What heats the home. One that `flows` has no relay. */
export interface Heating {
  source: SourceKind;
  flows: boolean;
}

/** What is known of the place where an alarm stands. */
export interface Place {
  /** The room's name, when the alarm is about one of several rooms. */
  room?: string | undefined;
  /** Whether the home has valves. */
  valves?: boolean;
}

/** The alarms that every room raises for itself, as they read in a home with several. */
const IN_A_ROOM: Partial<Record<AlarmCode, Partial<Wording>>> = {
  SENSOR_STALE: { advice: "Until it is back, the room is heated by an estimate, and may be some degrees off." },
  SENSOR_STUCK: {
    advice:
      "Check the sensor, and whatever passes its messages on. Until it moves, the room is heated by an estimate, and may be some degrees off.",
  },
  SENSOR_LOST: { title: "One of the room's sensors is silent" },
  VALVE_LOST: {},
  NO_HEAT: { title: "The room is not warming up" },
  UNCALLED_HEAT: { title: "The room is warming with its heating off" },
  FROST: { title: "The room is close to freezing" },
};

export function isAboutRoom(code: AlarmCode): boolean {
  return code in IN_A_ROOM;
}

/** The general wording is for a boiler on a relay. This is the same alarm for the heating that the home has. */
export function wordingOf(code: AlarmCode, { source, flows }: Heating, { room, valves }: Place = {}): Wording {
  const { name, turn, wet } = SOURCE_WORDS[source];
  const wetChecks = flows
    ? "its display, its water pressure and the radiator valves"
    : "its display, its water pressure, the radiator valves and the relay's wires";
  const stuck = flows ? "something else calls for heat, or a valve" : wet ? "the relay or a valve" : "the relay";
  const checks = wet ? wetChecks : "its power, its own controls and the relay's wires";
  const own: Partial<Record<AlarmCode, Partial<Wording>>> = {
    NO_HEAT: {
      advice: room
        ? `It has been given heat for hours. Check its ${wet ? "radiator and valve" : "heater"}. If other rooms are cold too, look at the ${name}: ${checks}.`
        : `The ${name} has been called for hours. Check ${checks}.`,
    },
    UNCALLED_HEAT: {
      advice: `Unless it is the sun or a stove, ${stuck} is stuck. ${wet ? `If the radiators are hot, switch the ${name} off` : `If the ${name} is hot, switch it off`}.`,
    },
    FROST: { advice: `Frost protection calls for heat. Check for an open door or window, and that the ${name} runs.` },
    RELAY_FAILED: {
      ...(flows && { title: `Kachel has no control of the ${name}` }),
      advice: `The ${name} may be on or off, and frost protection may not work. Run \`kachel doctor\`, and switch the ${name} by hand if the house gets too warm or too cold.`,
    },
    SOURCE_FAULT: flows ? { title: `The ${name} reports a fault` } : {},
    BATTERY_LOW: valves ? { title: "The battery of a sensor or valve is low" } : {},
    VALVE_LOST: valves && !room ? { advice: "The house may get too cold or too warm." } : {},
    PRESSURE_HIGH: {
      advice: `Check that the filling valve is closed. If it rises with every ${turn}, have the expansion vessel checked.`,
    },
  };
  return { ...ALARMS[code], ...own[code], ...(room && IN_A_ROOM[code]) };
}
