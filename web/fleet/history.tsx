import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { HomeHistory, Span } from "../../cloud/api.ts";
import { useLoaded } from "../kit/api.ts";
import { Figures, Segments, Show } from "../kit/controls.tsx";
import { type Series, TimeChart } from "../kit/time-chart.tsx";
import { percent, TIMEZONE } from "./format.ts";
import { minute } from "./refresh.ts";

const SPANS = [
  ["day", "Day"],
  ["week", "Week"],
  ["month", "Month"],
] as const;

/** The main room's history has the boiler's burns, and another room's the times in which it got heat. */
function Charts({ total, points, main }: HomeHistory & { main: boolean }): JSX.Element {
  const times = points.map(({ time }) => Date.parse(time));
  const chart = (label: string, height: number, series: Series[]): JSX.Element => (
    <TimeChart {...{ label, height, series, times }} unit="°C" timezone={TIMEZONE} />
  );
  return (
    <>
      <Figures
        items={[
          [main ? "Burning" : "Heated", `${total.burnHours.toFixed(1)} h`],
          ["Starts", total.starts],
          ["On target", percent(total.inBand)],
        ]}
      />
      {chart("The room, its target and the boiler's burns over time.", 260, [
        { label: main ? "Boiler" : "Heat", colour: "heat", style: "share", values: points.map(({ duty }) => duty) },
        { label: "Target", colour: "soft", style: "steps", values: points.map(({ target }) => target) },
        { label: "Room", colour: "heat", values: points.map(({ inside }) => inside) },
      ])}
      {total.outside !== null &&
        chart("The outside temperature over time.", 130, [
          { label: "Outside", colour: "cool", values: points.map(({ outside }) => outside) },
        ])}
    </>
  );
}

export function History({ path, room, main }: { path: string; room: string; main: boolean }): JSX.Element {
  const [span, setSpan] = useState<Span>("day");
  const url = `${path}/history?${new URLSearchParams({ room, span, timezone: TIMEZONE })}`;
  const loaded = useLoaded<HomeHistory>(url, minute.value);
  return (
    <section class="card">
      <div class="row spread">
        <h2>History, °C</h2>
        <Segments label="Span" options={SPANS} value={span} onChange={setSpan} />
      </div>
      <Show loaded={loaded}>
        {(history) =>
          history.total.duty === null ? (
            <p class="soft">Nothing has come for this period.</p>
          ) : (
            <Charts {...history} main={main} />
          )
        }
      </Show>
    </section>
  );
}
