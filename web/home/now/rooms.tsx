import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { RoomStatus } from "../../../edge/api.ts";
import { Figures, Segments, unlessDoubleTap } from "../../kit/controls.tsx";
import { Icon, type IconName } from "../../kit/icon.tsx";
import { addressOf, MAIN_ROOM, opened } from "../chosen-room.ts";
import { degrees, moment } from "../format.ts";
import { HotWaterCard } from "../hot-water/card.tsx";
import { change, stale, status, statusIn } from "../live.ts";
import { Cost } from "./cost.tsx";
import { HeatSource } from "./heat-source.tsx";
import { Caution, homeFigures } from "./readings.tsx";
import { AwayDialog, Spell, useAway } from "./spells.tsx";
import "./rooms.css";

const SWITCH = [
  ["on", "Heating on"],
  ["off", "Off"],
] as const;

/** The gravest first. */
const TROUBLES = {
  FROST: "Near freezing",
  NO_HEAT: "Not warming",
  VALVE_LOST: "Valve lost",
  SENSOR_STALE: "No reading",
  SENSOR_STUCK: "Sensor stuck",
  UNCALLED_HEAT: "Too warm",
  SENSOR_LOST: "Sensor silent",
};

const SETTERS = { schedule: "Target", manual: "By hand", hold: "Hold", boost: "Boost", away: "Away" };

function troubleOf({ alarms, valves }: RoomStatus): string | undefined {
  const gravest = Object.entries(TROUBLES).find(([code]) => alarms.includes(code));
  return gravest?.[1] ?? (valves.some(({ batteryLow }) => batteryLow) ? "Battery low" : undefined);
}

function Mark({ icon, tone, children }: { icon: IconName; tone: string; children: string }): JSX.Element {
  return (
    <span class={`mark ${tone}`}>
      <Icon name={icon} /> {children}
    </span>
  );
}

function Tile({ room }: { room: RoomStatus }): JSX.Element {
  const { id, name, inside, target, source, windowOpen, next } = room;
  const [heating, trouble] = [room.heated && !status.value.alarms.includes("SOURCE_FAULT"), troubleOf(room)];
  return (
    <li>
      <a class={`card tile ${heating ? "heating" : ""} ${trouble ? "troubled" : ""}`} href={addressOf(id)} title={name}>
        <strong class="name">{name}</strong>
        <span class="inside">{degrees(inside)}</span>
        <span class="soft small">{source === "off" ? "Off" : `${SETTERS[source]} ${degrees(target)}`}</span>
        <span class="marks small">
          {next && !(trouble || windowOpen || heating) && (
            <span class="soft">
              {degrees(next.celsius)} at {moment(next.at)}
            </span>
          )}
          {trouble && (
            <Mark icon="warning" tone="bad">
              {trouble}
            </Mark>
          )}
          {windowOpen && (
            <Mark icon="window" tone="cool">
              Window open
            </Mark>
          )}
          {heating && (
            <Mark icon="flame" tone="heat">
              Heating
            </Mark>
          )}
        </span>
      </a>
    </li>
  );
}

/** The room that the user has just come back from. */
let left: string | undefined;
opened.subscribe((room) => {
  left = room ?? (location.hash.length > 2 ? undefined : left);
});

/** Every room as a tile, beside what is the whole home's. */
export function Rooms({ rooms }: { rooms: RoomStatus[] }): JSX.Element {
  const home = statusIn(MAIN_ROOM);
  const [away, off] = [useAway(home), home.mode === "off"];
  const [leaving, setLeaving] = useState(false);
  useEffect(() => {
    document.querySelector<HTMLElement>(`.tile[href="${CSS.escape(addressOf(left ?? ""))}"]`)?.focus();
    left = undefined;
  }, []);
  const turn = (to: "on" | "off"): void => {
    const mode = to === "off" ? "off" : "schedule";
    // On again would end what was set by hand in the main room.
    if (off !== (to === "off")) void change("PUT", "mode", { mode }, { mode, source: mode });
  };
  return (
    <div class={`now rooms ${stale.value ? "stale" : ""}`}>
      <h1 class="unseen">Now</h1>
      {away && <Spell source="away" until={away.until} />}
      {off && (
        <div class="notice row spread">
          <p>
            <strong>Heating is off.</strong> Frost protection stays on in every room.
          </p>
          <button type="button" onClick={unlessDoubleTap(() => turn("on"))}>
            Switch on
          </button>
        </div>
      )}
      <ul class="tiles" aria-label="Rooms">
        {rooms.map((room) => (
          <Tile key={room.id} room={room} />
        ))}
      </ul>
      <div class="stack">
        <section class="card" aria-labelledby="whole-home">
          <h2 id="whole-home">Whole home</h2>
          <Figures items={homeFigures()} />
          <Segments label="Heating" options={SWITCH} value={off ? "off" : "on"} onChange={turn} />
          <button type="button" disabled={off} onClick={() => setLeaving(true)}>
            <Icon name="case" /> Away
          </button>
          <Caution />
        </section>
        {home.heatSource && <HeatSource report={home.heatSource} />}
        <HotWaterCard />
      </div>
      <Cost />
      {leaving && <AwayDialog away={away} onClose={() => setLeaving(false)} />}
    </div>
  );
}
