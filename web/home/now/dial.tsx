import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { clamp } from "../../../shared/numbers.ts";
import { Icon } from "../../kit/icon.tsx";
import { degrees, inUnit, scale, targetInUnit, targetOf } from "../format.ts";
import { anticipate, change, preferences, status } from "../live.ts";

const SWEEP = 1.5 * Math.PI;
const RADIUS = 86;
/** Taps in a row go out as one change. */
const SETTLE_MILLISECONDS = 400;
const KEY_STEPS: Record<string, number> = {
  ArrowUp: 1,
  ArrowRight: 1,
  ArrowDown: -1,
  ArrowLeft: -1,
  PageUp: 4,
  PageDown: -4,
  Home: -100,
  End: 100,
};

function pointAt(celsius: number, radius = RADIUS): { x: number; y: number; angle: number } {
  const { lowest, highest } = scale();
  const angle = SWEEP * (clamp((inUnit(celsius) - lowest) / (highest - lowest), 0, 1) - 0.5);
  return { x: radius * Math.sin(angle), y: -radius * Math.cos(angle), angle };
}

function arc(fromCelsius: number, toCelsius: number): string {
  const [from, to] = [pointAt(fromCelsius), pointAt(toCelsius)];
  return `M${from.x} ${from.y}A${RADIUS} ${RADIUS} 0 ${to.angle - from.angle > Math.PI ? 1 : 0} 1 ${to.x} ${to.y}`;
}

export function Dial(): JSX.Element {
  const { target, inside, boiler, source, mode } = status.value;
  const { lowest, highest, step } = scale();
  const [timer, face] = [useRef<number | undefined>(undefined), useRef<SVGSVGElement>(null)];

  const choose = (value: number, send: boolean): void => {
    const celsius = targetOf(value);
    const effect =
      mode === "hold"
        ? ({ target: celsius, source: "hold" } as const)
        : ({ target: celsius, source: "manual", mode: "schedule" } as const);
    anticipate(effect);
    clearTimeout(timer.current);
    if (send)
      timer.current = window.setTimeout(() => change("PUT", "target", { celsius }, effect), SETTLE_MILLISECONDS);
  };
  // From off, the first step starts at the room, not at the frost setting.
  const nudge = (steps: number): void =>
    choose(inUnit(source === "off" ? (inside ?? 19) : target) + steps * step, true);
  const drag = ({ clientX, clientY }: PointerEvent): void => {
    const { left, top, width } = (face.current as SVGSVGElement).getBoundingClientRect();
    const angle = Math.atan2(clientX - left - width / 2, top + width / 2 - clientY);
    // The gap at the bottom is dead, or a slip there would swing from coldest to hottest.
    if (Math.abs(angle) < SWEEP / 2 + 0.25) choose(lowest + (angle / SWEEP + 0.5) * (highest - lowest), false);
  };
  const release = (): void => choose(inUnit(status.value.target), true);

  const [knob, off] = [pointAt(target), source === "off"];
  const [roomFrom, roomTo] = [pointAt(inside ?? 0, RADIUS - 17), pointAt(inside ?? 0, RADIUS - 10)];
  return (
    <div class={`dial ${boiler ? "heating" : ""}`}>
      <div
        role="slider"
        tabIndex={0}
        aria-label="Target temperature"
        aria-valuemin={lowest}
        aria-valuemax={highest}
        aria-valuenow={targetInUnit(target)}
        aria-valuetext={off ? "Off" : degrees(target)}
        onKeyDown={(event) => {
          const steps = KEY_STEPS[event.key];
          if (!steps) return;
          event.preventDefault();
          nudge(steps);
        }}
      >
        <svg ref={face} viewBox="-100 -100 200 176" aria-hidden="true">
          <path class="track" d={arc(5, 30)} />
          {!off && <path class="filled" d={arc(5, target)} />}
          {inside !== null && <line class="room" x1={roomFrom.x} y1={roomFrom.y} x2={roomTo.x} y2={roomTo.y} />}
          <circle class="knob" cx={knob.x} cy={knob.y} r="9" />
          <path
            class="grip"
            d={arc(5, 30)}
            onPointerDown={(event) => {
              event.currentTarget.setPointerCapture(event.pointerId);
              drag(event);
            }}
            onPointerMove={(event) => event.currentTarget.hasPointerCapture(event.pointerId) && drag(event)}
            onLostPointerCapture={release}
          />
        </svg>
        <div class="reading">
          <span class="state">
            {boiler && <Icon name="flame" />}
            {boiler ? "Heating" : "Target"}
          </span>
          <span class="target">
            {off ? "Off" : targetInUnit(target)}
            {!off && <sup>°{preferences.value.unit}</sup>}
          </span>
          <span class="soft">Room {degrees(inside)}</span>
        </div>
      </div>
      <div class="steps">
        <button type="button" aria-label="Cooler" onClick={() => nudge(-1)}>
          <Icon name="minus" />
        </button>
        <button type="button" aria-label="Warmer" onClick={() => nudge(1)}>
          <Icon name="plus" />
        </button>
      </div>
    </div>
  );
}
