import type { JSX } from "preact";
import type { Normalised } from "../../cloud/energy/savings/results.ts";
import { TimeChart } from "../kit/time-chart.tsx";
import { amountText, type Place } from "./place.ts";

export function rangeText({ low, high }: { low: number; high: number }, unit: string): string {
  return `${amountText(low, "")} to ${amountText(high, unit)}`;
}

export function Remarks({ remarks }: { remarks: string[] }): JSX.Element | null {
  return remarks.length > 0 ? <p class="soft small">{remarks.join(" ")}</p> : null;
}

interface ChartProps {
  place: Place;
  unit: string;
  points: Normalised["points"];
  /** The name of the line beside what was used. */
  expected: string;
}

export function UseChart({ place, unit, points, expected }: ChartProps): JSX.Element {
  return (
    <TimeChart
      label={`Use a day, beside: ${expected}`}
      times={points.map(({ time }) => Date.parse(time))}
      series={[
        { label: "Used a day", colour: "heat", values: points.map(({ used }) => used) },
        { label: expected, colour: "cool", values: points.map((point) => point.expected) },
      ]}
      unit={unit}
      timezone={place.timezone}
      height={200}
    />
  );
}
