import type { JSX } from "preact";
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

export function Sensors({ unit }: { unit: TemperatureUnit }): JSX.Element {
  const { sensors, outside } = status.value;
  const reading = (celsius: number | null): string =>
    celsius === null ? "No reading" : formatTemperature(celsius, unit);
  return (
    <section class="card">
      <h2>Sensors</h2>
      <dl class="health">
        {sensors.map(({ name, celsius, problem }) => (
          <Fact key={name} name={name} value={reading(celsius)} note={problem ?? undefined} bad={celsius === null} />
        ))}
        <Fact
          name="Outside"
          value={reading(outside)}
          note={outside === null ? "Heating works without it." : undefined}
        />
      </dl>
    </section>
  );
}

export function CloudLink(): JSX.Element {
  const { cloud, setVersion } = status.value;
  return (
    <section class="card">
      <h2>Cloud link</h2>
      <dl class="health">
        <Fact name="Link" value={cloud.connected ? "Connected" : "Not connected"} />
        <Fact name="Records waiting to be sent" value={cloud.backlog.toLocaleString("en-GB")} />
        <Fact name="Heating patterns in use" value={setVersion === 0 ? "Presets" : `Learned set ${setVersion}`} />
      </dl>
      <p class="soft small">Heating goes on without the link. Only new learning waits for it.</p>
    </section>
  );
}
