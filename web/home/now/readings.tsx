import type { JSX } from "preact";
import { capital } from "../../../shared/source-words.ts";
import { degrees, words } from "../format.ts";
import { status } from "../live.ts";

/** The figures that are the whole home's. Only the window of a home's one room is a pause of the source. */
export function homeFigures(): [string, JSX.Element | string][] {
  const { outside, boiler, windowOpen, alarms, rooms } = status.value;
  const [called, idle] = [alarms.includes("SOURCE_FAULT") ? "Fault" : "On", windowOpen && !rooms ? "Paused" : "Off"];
  const name = capital(words().name);
  return [
    ["Outside", degrees(outside)],
    [
      name,
      <output key="boiler" aria-label={name}>
        {alarms.includes("RELAY_FAILED") ? "Unknown" : boiler ? called : idle}
      </output>,
    ],
  ];
}

export function Caution(): JSX.Element | null {
  const { caution } = status.value;
  if (!caution) return null;
  return (
    <p class="notice small">
      <strong>Caution.</strong> {caution}
    </p>
  );
}
