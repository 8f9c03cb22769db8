import type { JSX } from "preact";
import type { RoomStatus } from "../../../edge/api.ts";
import { formatTemperature, type TemperatureUnit } from "../../../shared/units.ts";
import { status } from "../live.ts";

function Fact({ name, value, note, bad }: { name: string; value: string; note?: string; bad?: boolean }): JSX.Element {
  return (
    <div>
      <dt>{name}</dt>
      <dd class={bad ? "bad" : undefined}>{value}</dd>
      {note && <dd class="soft small">{note}</dd>}
    </div>
  );
}

export function Valves({ valves }: Pick<RoomStatus, "valves">): JSX.Element {
  return (
    <>
      {valves.map(({ name, open, problem, batteryLow }) => (
        <Fact
          key={name}
          name={name}
          value={problem ? "Lost" : open ? "Open" : "Not open"}
          note={[problem, batteryLow && "Its battery is low."].filter(Boolean).join(" ")}
          bad={problem !== null}
        />
      ))}
    </>
  );
}

export function Sensors({ unit }: { unit: TemperatureUnit }): JSX.Element {
  const { sensors, valves = [], outside, rooms } = status.value;
  const reading = (celsius: number | null): string =>
    celsius === null ? "No reading" : formatTemperature(celsius, unit);
  const devices = (room: Pick<RoomStatus, "sensors" | "valves">): JSX.Element => (
    <>
      {room.sensors.map(({ name, celsius, problem }) => (
        <Fact key={name} name={name} value={reading(celsius)} note={problem ?? undefined} bad={celsius === null} />
      ))}
      <Valves valves={room.valves} />
    </>
  );
  return (
    <section class="card">
      <h2>{(rooms ?? [{ valves }]).some((room) => room.valves.length > 0) ? "Sensors and valves" : "Sensors"}</h2>
      <dl class="health">
        {!rooms && devices({ sensors, valves })}
        <Fact
          name="Outside"
          value={reading(outside)}
          note={outside === null ? "Heating works without it." : undefined}
        />
      </dl>
      {rooms?.map((room) => (
        <div key={room.id} class="room-health">
          <h3 class="soft small">{room.name}</h3>
          <dl class="health">{devices(room)}</dl>
        </div>
      ))}
    </section>
  );
}

export function CloudLink(): JSX.Element {
  const { cloud, setVersion, rooms } = status.value;
  const learned = rooms?.filter((room) => room.setVersion > 0).length;
  const own = setVersion === 0 ? "Presets" : `Learned set ${setVersion}`;
  return (
    <section class="card">
      <h2>Cloud link</h2>
      <dl class="health">
        <Fact name="Link" value={cloud.connected ? "Connected" : "Not connected"} />
        <Fact name="Records waiting to be sent" value={cloud.backlog.toLocaleString("en-GB")} />
        <Fact
          name="Heating patterns in use"
          value={learned ? `Learned in ${learned} of ${rooms?.length} rooms` : own}
        />
      </dl>
      <p class="soft small">Heating goes on without the link. Only new learning waits for it.</p>
    </section>
  );
}
