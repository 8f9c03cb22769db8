import { clamp } from "../../shared/numbers.ts";

/** Called once a minute. */
export type Rival = (target: number, inside: number, outside: number, minute: number) => boolean;

function hysteresis(): Rival {
  let on = false;
  return (target, inside) => {
    on = inside <= target - 0.3 || (on && inside < target + 0.3);
    return on;
  };
}

function tpi(): Rival {
  let onMinutes = 0;
  return (target, inside, outside, minute) => {
    if (minute % 10 === 0)
      onMinutes = Math.round(10 * clamp(0.6 * (target - inside) + 0.01 * (target - outside), 0, 1));
    return minute % 10 < onMinutes;
  };
}

/** 50 %/K, 0.01 %/K·s and 2000 %·s/K, worked out once a cycle. It does not integrate while the output is at a limit. */
function pid(): Rival {
  const seconds = 15 * 60;
  let [integral, onMinutes] = [0, 0];
  let before: number | undefined;
  return (target, inside, _outside, minute) => {
    if (minute % 15 === 0) {
      const error = target - inside;
      const rest = 50 * error - (2000 * (inside - (before ?? inside))) / seconds;
      const grown = clamp(integral + 0.01 * error * seconds, 0, 100);
      if (rest + grown > 0 && rest + grown < 100) integral = grown;
      onMinutes = Math.round((15 * clamp(rest + integral, 0, 100)) / 100);
      before = inside;
    }
    return minute % 15 < onMinutes;
  };
}

export const RIVALS = { hysteresis, TPI: tpi, PID: pid };
export type RivalName = keyof typeof RIVALS;
