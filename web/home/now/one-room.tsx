import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { Figures, Segments } from "../../kit/controls.tsx";
import { Icon } from "../../kit/icon.tsx";
import { degrees, moment } from "../format.ts";
import { HotWaterCard } from "../hot-water/card.tsx";
import { change, inRoom, room, stale, status } from "../live.ts";
import { Valves } from "../settings/health.tsx";
import { Cost } from "./cost.tsx";
import { Dial } from "./dial.tsx";
import { HeatSource } from "./heat-source.tsx";
import { Caution, homeFigures } from "./readings.tsx";
import { AwayDialog, BoostDialog, Spell, useAway } from "./spells.tsx";

const MODES = [
  ["schedule", "Schedule"],
  ["hold", "Hold"],
  ["off", "Off"],
] as const;

function Heading({ name }: { name: string }): JSX.Element {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    heading.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, []);
  return (
    <div class="room-head">
      <a class="button" href="#/" aria-label="All rooms">
        <Icon name="left" />
      </a>
      <h1 ref={heading} tabIndex={-1}>
        {name}
      </h1>
    </div>
  );
}

/** The home's only room, with all that is the home's; or one of several, with what is its own. */
export function OneRoom(): JSX.Element {
  const { why, late, mode, source, until, inside, next, valves = [], heatSource, rooms } = status.value;
  const name = rooms?.find(({ id }) => id === room.value)?.name;
  const away = useAway(status.value);
  const [dialog, setDialog] = useState<"boost" | "away">();
  const close = (): void => setDialog(undefined);
  return (
    <div class={`columns now ${stale.value ? "stale" : ""}`}>
      {name ? <Heading name={name} /> : <h1 class="unseen">Now</h1>}
      <section class="card" aria-label="Temperature">
        <Dial />
        <p class="why">{why}</p>
        {late && <p class="notice small">{late.message}</p>}
        {rooms && source === "away" && (
          <p class="notice small">Away has one temperature. The dial sets it for every room.</p>
        )}
        {!rooms && <Caution />}
      </section>
      <div class="stack">
        {rooms && mode === "off" && (
          <p class="notice">
            <strong>The whole home is off.</strong> A target or a mode for this room switches every room on again. A
            boost does not.
          </p>
        )}
        {away && <Spell source="away" until={away.until} />}
        {(source === "manual" || source === "boost") && <Spell source={source} until={until} />}
        <section class="card" aria-label="Mode">
          <Segments
            label="Mode"
            options={rooms ? MODES.slice(0, -1) : MODES}
            value={mode}
            onChange={(mode) => change("PUT", inRoom("mode"), { mode }, { mode, source: mode })}
          />
          <div class="actions">
            <button type="button" onClick={() => setDialog("boost")}>
              <Icon name="flame" /> Boost
            </button>
            {!rooms && (
              <button type="button" disabled={mode === "off"} onClick={() => setDialog("away")}>
                <Icon name="case" /> Away
              </button>
            )}
          </div>
        </section>
        <section class="card" aria-label="Readings">
          <Figures items={[["Room", degrees(inside)], ...homeFigures()]} />
          {next && (
            <p class="soft">
              Next: {degrees(next.celsius)} at {moment(next.at)}
            </p>
          )}
        </section>
        {valves.length > 0 && (
          <section class="card">
            <h2>Valves</h2>
            <dl class="health">
              <Valves valves={valves} />
            </dl>
          </section>
        )}
        {!rooms && heatSource && <HeatSource report={heatSource} />}
        {!rooms && <HotWaterCard />}
      </div>
      {!rooms && <Cost />}
      {dialog === "boost" && <BoostDialog onClose={close} />}
      {dialog === "away" && <AwayDialog away={away} onClose={close} />}
    </div>
  );
}
