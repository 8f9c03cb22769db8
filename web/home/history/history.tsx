import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { HistoryView, Span } from "../../../edge/api.ts";
import { capital } from "../../../shared/source-words.ts";
import { useLoaded } from "../../kit/api.ts";
import { Figures, Segments, Show } from "../../kit/controls.tsx";
import { Icon } from "../../kit/icon.tsx";
import { SPANS } from "../../kit/spans.ts";
import { type Series, TimeChart } from "../../kit/time-chart.tsx";
import { degrees, formatTime, inUnit, words } from "../format.ts";
import { inRoom, preferences, status } from "../live.ts";
import { RoomPicker } from "../room-picker.tsx";

function Temperatures({ points, outlook }: HistoryView): JSX.Element {
  const { unit, timezone } = preferences.value;
  const [noPast, noFuture] = [points.map(() => null), outlook.map(() => null)];
  const shown = (celsius: number | null): number | null => (celsius === null ? null : inUnit(celsius));
  const chart = (label: string, series: Series[], height: number): JSX.Element => (
    <TimeChart
      {...{ label, series, height, timezone }}
      unit={`°${unit}`}
      times={[...points, ...outlook].map(({ time }) => Date.parse(time))}
    />
  );
  const predicted: Series[] = [
    {
      label: "Expected",
      colour: "heat",
      style: "dashed",
      values: [...noPast, ...outlook.map(({ inside }) => shown(inside))],
    },
    {
      label: `Planned ${words().turn}s`,
      colour: "soft",
      style: "share",
      values: [...noPast, ...outlook.map(({ boiler }) => Number(boiler))],
    },
  ];
  return (
    <section class="card">
      <h2>Temperature, °{unit}</h2>
      {chart(
        `The room, its target and the ${words().name}'s ${words().turn}s over time. The CSV file has the numbers.`,
        [
          {
            label: status.value.rooms ? "Heated" : capital(words().name),
            colour: "heat",
            style: "share",
            values: [...points.map(({ duty }) => duty), ...noFuture],
          },
          {
            label: "Target",
            colour: "soft",
            style: "steps",
            values: [...points, ...outlook].map(({ target }) => shown(target)),
          },
          { label: "Room", colour: "heat", values: [...points.map(({ inside }) => shown(inside)), ...noFuture] },
          ...(outlook.length > 0 ? predicted : []),
        ],
        280,
      )}
      {points.some(({ outside }) => outside !== null) &&
        chart(
          "The outside temperature over time.",
          [{ label: "Outside", colour: "cool", values: [...points.map(({ outside }) => shown(outside)), ...noFuture] }],
          130,
        )}
    </section>
  );
}

function Days({ days }: HistoryView): JSX.Element {
  const chart = (title: string, unit: string, colour: Series["colour"], key: "burnHours" | "starts"): JSX.Element => (
    <section class="card">
      <h2>{title}</h2>
      <TimeChart
        label={`${title}. The CSV file has the numbers.`}
        times={days.map(({ time }) => Date.parse(time))}
        series={[
          { label: title, colour, style: "bars", values: days.map((day) => (day.duty === null ? null : day[key])) },
        ]}
        unit={unit}
        timezone={preferences.value.timezone}
        height={170}
      />
    </section>
  );
  return (
    <div class="columns">
      {chart(`${capital(words().turn)} hours a day`, "h", "heat", "burnHours")}
      {chart("Starts a day", "", "cool", "starts")}
    </div>
  );
}

function rangeText({ from, to }: HistoryView, span: Span): string {
  const format: Intl.DateTimeFormatOptions = {
    day: "numeric",
    month: "short",
    ...(span === "year" && { year: "numeric" }),
  };
  return `${formatTime(from, format)} – ${formatTime(Date.parse(to) - 1, format)}`;
}

export function History(): JSX.Element {
  const [{ span, back }, setRange] = useState<{ span: Span; back: number }>({ span: "day", back: 0 });
  const query = `?span=${span}&back=${back}`;
  const loaded = useLoaded<HistoryView>(
    inRoom(`history${query}`),
    span === "day" && back === 0 && Math.floor(Date.parse(status.value.time) / 600_000),
  );
  return (
    <>
      <div class="row spread">
        <h1>History</h1>
        <a class="button" href={`api/${inRoom("history.csv")}${query}`} download>
          Export CSV
        </a>
      </div>
      <RoomPicker />
      <div class="columns">
        <Segments label="Span" options={SPANS} value={span} onChange={(span) => setRange({ span, back: 0 })} />
        <div class="row spread">
          <button type="button" aria-label="Earlier" onClick={() => setRange({ span, back: back + 1 })}>
            <Icon name="left" />
          </button>
          <strong aria-live="polite">
            {span === "day" && back === 0 ? "Last 24 hours" : loaded.data && rangeText(loaded.data, span)}
          </strong>
          <button
            type="button"
            aria-label="Later"
            disabled={back === 0}
            onClick={() => setRange({ span, back: back - 1 })}
          >
            <Icon name="right" />
          </button>
        </div>
      </div>
      <Show loaded={loaded}>
        {(history) => {
          const { duty, inside, inBand, burnHours, starts } = history.total;
          if (duty === null)
            return (
              <p class="card soft">Nothing was recorded in this period. Kachel keeps a reading every five minutes.</p>
            );
          return (
            <>
              <section class="card" aria-label="Totals">
                <Figures
                  items={[
                    [capital(words().running), `${burnHours.toFixed(1)} h`],
                    ["Starts", starts],
                    ["On target", inBand === null ? "–" : `${Math.round(100 * inBand)} %`],
                    ["Room, mean", degrees(inside)],
                  ]}
                />
                {status.value.rooms && (
                  <p class="soft small">
                    {capital(words().running)} and starts are the {words().name}'s, for all rooms together.
                  </p>
                )}
              </section>
              <Temperatures {...history} />
              {history.days.length > 0 && <Days {...history} />}
            </>
          );
        }}
      </Show>
    </>
  );
}
