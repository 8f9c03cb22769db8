import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { LearningView } from "../../../edge/api.ts";
import { minBy, round } from "../../../shared/numbers.ts";
import type { Group } from "../../../shared/wire/scenario-set.ts";
import { call, useLoaded } from "../../kit/api.ts";
import { Figures, Show } from "../../kit/controls.tsx";
import { GroupPlane, GroupTable, learnedIn } from "../../kit/groups.tsx";
import { attempt } from "../../kit/shell.tsx";
import { formatTime, words } from "../format.ts";
import { inRoom, preferences, room, status } from "../live.ts";
import { RoomPicker } from "../room-picker.tsx";
import { Runs } from "./runs.tsx";
import "./learning.css";

const DATE = { day: "numeric", month: "short" } as const;
const perKelvin = (): number => (preferences.value.unit === "F" ? 1.8 : 1);
const unit = (): string => `°${preferences.value.unit}`;

function House({ set }: LearningView): JSX.Element {
  const { house, rooms } = status.value;
  const [place, whose] = rooms ? ["room", "This room"] : ["house", "Your house"];
  const loss = house?.heatLossWattsPerKelvin;
  const without =
    set.strategy === "classic"
      ? `The classic strategy keeps no model of the ${place}.`
      : `Kachel is still getting to know ${whose.toLowerCase()}. That takes a day or two of heating.`;
  return (
    <section class="card">
      <h2>{whose}</h2>
      {house && set.house ? (
        <>
          <Figures
            items={[
              ["Warms up", `${round(perKelvin() * house.heatUpKelvinPerHour, 1)} ${unit()}/h`],
              ["Cools down in", `${Math.round(house.coolDownHours)} h`],
              ...(rooms ? [] : [["Heat loss", loss ? `${Math.round(loss / perKelvin())} W/${unit()}` : "–"] as const]),
            ]}
          />
          <p class="soft small">
            Learned from {Math.max(1, Math.round(set.house.days))} days of heating. Cooling down is the time in which
            the unheated {place} loses two thirds of its warmth.
            {preferences.value.boilerKilowatts === null &&
              !rooms &&
              ` For the heat loss, give the ${words().name}'s power under Settings.`}
            {!house.inUse && " Just now, Kachel is not relying on these figures."}
          </p>
        </>
      ) : (
        <p class="soft">{without}</p>
      )}
    </section>
  );
}

function Weeks({ weeks }: LearningView): JSX.Element {
  const warm = weeks.filter(({ inBand }) => inBand !== null);
  return (
    <section class="card">
      <h2>Comfort, week by week</h2>
      <p class="soft small">
        {warm.length > 0
          ? `How much of the warm hours the room was within ${perKelvin() / 2} ${unit()} of its target.`
          : "There have been no warm hours yet."}
      </p>
      <div class="meters">
        {warm.map(({ time, inBand }) => (
          <p key={time}>
            <span>From {formatTime(time, DATE)}</span>
            <progress value={inBand ?? 0} aria-hidden="true" />
            <span>{Math.round(100 * (inBand ?? 0))} %</span>
          </p>
        ))}
      </div>
    </section>
  );
}

function Groups({ set, presets, runs }: LearningView): JSX.Element {
  const learned = learnedIn(set, presets);
  const presetFor = (group: Group): Group =>
    minBy(presets.groups, (preset) =>
      Math.hypot(
        (preset.tempdif - group.tempdif) / presets.scale.tempdif,
        (preset.outtempdif - group.outtempdif) / presets.scale.outtempdif,
      ),
    ) as Group;
  const classic = set.strategy === "classic";
  const placed = runs.flatMap(({ tempdif, outtempdif }) => (outtempdif === null ? [] : { tempdif, outtempdif }));
  return (
    <div class="columns">
      <section class="card">
        <h2>Situations</h2>
        <p class="soft small">
          Each run starts in a situation. Kachel groups those that are alike, and learns from each group's runs.
        </p>
        <GroupPlane learned={learned} presets={presets} runs={placed} perKelvin={perKelvin()} unit={unit()} />
      </section>
      <section class="card">
        <h2>{classic ? "Patterns, then and now" : "What the runs have taught"}</h2>
        <p class="soft small">
          {learned.length > 0
            ? `Six bars are one hour, filled while the ${words().name} ${words().runs}.`
            : "The presets are in use. Groups are learned each night."}
        </p>
        {learned.length > 0 && (
          <GroupTable
            learned={learned}
            perKelvin={perKelvin()}
            unit={unit()}
            turn={words().turn}
            presetFor={classic ? presetFor : undefined}
          />
        )}
        {learned.length > 0 && !classic && (
          <p class="soft small">
            Each {words().turn} is made as long as the room needs, so it may differ from the usual one. The swing is how
            far from its target the room can go and still be comfortable; a wider one means fewer starts. Where rises
            came late, they now start sooner than the figures of your house would say.
          </p>
        )}
      </section>
    </div>
  );
}

function Sets({ set, sets }: LearningView): JSX.Element {
  const [chosen, setChosen] = useState<number | undefined>(undefined);
  const [busy, setBusy] = useState(false);
  const earlier = sets.filter(({ version }) => version < set.version);
  const version = chosen ?? earlier[0]?.version;
  const restore = async (): Promise<void> => {
    setBusy(true);
    await attempt(() => call("POST", inRoom(`sets/${version}/restore`)));
    setBusy(false);
  };
  return (
    <section class="card">
      <h2>Earlier sets</h2>
      <p role="status">
        {set.version === 0
          ? "The presets are in use."
          : `Set ${set.version} is in use, since ${formatTime(set.createdAt, DATE)}.`}
        {set.restoredFrom !== undefined && ` It is a copy of set ${set.restoredFrom}.`}
      </p>
      {earlier.length > 0 && (
        <>
          <p class="soft small">If heating was better before, go back. Learning then rests for a week.</p>
          <div class="row">
            <select
              aria-label="Earlier set"
              value={version}
              onChange={(event) => setChosen(Number(event.currentTarget.value))}
            >
              {earlier.map(({ version, createdAt }) => (
                <option key={version} value={version}>
                  Set {version}, {formatTime(createdAt, DATE)}
                </option>
              ))}
            </select>
            <button type="button" disabled={busy} onClick={restore}>
              Restore
            </button>
          </div>
        </>
      )}
    </section>
  );
}

function Learned(): JSX.Element {
  const loaded = useLoaded<LearningView>(inRoom("learning"), status.value.setVersion);
  return (
    <Show loaded={loaded}>
      {(view) => (
        <>
          <div class="columns">
            <House {...view} />
            <Weeks {...view} />
          </div>
          <Groups {...view} />
          <div class="columns">
            <Runs runs={view.runs} />
            <Sets {...view} />
          </div>
        </>
      )}
    </Show>
  );
}

export function Learning(): JSX.Element {
  return (
    <>
      <h1>Learning</h1>
      <RoomPicker />
      <Learned key={room.value} />
    </>
  );
}
