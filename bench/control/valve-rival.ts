import { clamp, round } from "../../shared/numbers.ts";
import type { TallyResult } from "../../sim/tally.ts";

/** One room's early start in half hours, the offset of its target in tenths, and its proportional band's place in `BANDS`. */
export type RoomTuning = readonly [early: number, offset: number, band: number];
/** The slope of a modulating boiler's heating curve comes first. */
export type TryRooms = (slope: number, tunings: readonly RoomTuning[]) => Promise<TallyResult[]>;

const BANDS = [0.5, 1, 2];
const SLOPES = [0.5, 0.8, 1.2, 1.6, 2.2];
/** The last is the highest flow temperature in any weather. */
const FULL_SLOPE = 100;
const OPENINGS: RoomTuning[] = [2, 6, 12, 20].map((early) => [early, 1, 1]);
// biome-ignore format: pairs
const MOVES: RoomTuning[] = [[0, 2, 0], [0, -1, 0], [0, 1, 0], [2, 0, 0], [-2, 0, 0], [0, 0, -1], [0, 0, 1], [1, 0, 0], [-1, 0, 0]];
const ROUNDS = 4;

/** Half open at its aim, in steps of 5 %. */
export function proportionalValve([, offset, band]: RoomTuning, aim: number, inside: number): number {
  return round(Math.round(20 * clamp(0.5 + (aim + offset / 10 - inside) / (BANDS[band] as number), 0, 1)) / 20, 2);
}

/** The share of all rooms' warm time that was in band. */
export function inBandOf(rooms: readonly TallyResult[]): number {
  const warm = (room: TallyResult): number => room.valve?.warmSeconds ?? 0;
  return (
    rooms.reduce((total, room) => total + (room.inBand ?? 0) * warm(room), 0) /
    rooms.reduce((total, room) => total + warm(room), 0)
  );
}

/**
 * The tuning with most time in band. Rooms sway each other little, so one season tries a move in all of them, and each keeps
 * it if it gained. A boiler that modulates gets its slope between the rounds.
 */
export async function tunedValves(live: TryRooms, rooms: number, modulates: boolean): Promise<TallyResult[]> {
  let slope = FULL_SLOPE;
  let own = Array.from({ length: rooms }, () => ({ tuning: OPENINGS[0] as RoomTuning, inBand: -1 }));
  let best: TallyResult[] | undefined;
  const attempt = async (tunings: RoomTuning[], tried = slope): Promise<TallyResult[]> => {
    const results = await live(tried, tunings);
    if (!best || inBandOf(results) > inBandOf(best)) best = results;
    return results;
  };
  const keepGains = async (tunings: RoomTuning[]): Promise<void> => {
    const results = await attempt(tunings);
    own = own.map((kept, room) => {
      const inBand = results[room]?.inBand ?? 0;
      return inBand > kept.inBand ? { tuning: tunings[room] as RoomTuning, inBand } : kept;
    });
  };
  for (const opening of OPENINGS) await keepGains(own.map(() => opening));
  for (let round = 0, before = 0; round < ROUNDS && inBandOf(best ?? []) > before + 0.002; round++) {
    before = inBandOf(best ?? []);
    for (const [sooner, higher, wider] of MOVES) {
      const moved = ([early, offset, band]: RoomTuning): RoomTuning => [
        clamp(early + sooner, 0, 24),
        offset + higher,
        clamp(band + wider, 0, BANDS.length - 1),
      ];
      await keepGains(own.map(({ tuning }) => moved(tuning)));
    }
    const tunings = own.map(({ tuning }) => tuning);
    let settled = await attempt(tunings);
    for (const other of modulates && round === 0 ? SLOPES : []) {
      const results = await attempt(tunings, other);
      if (inBandOf(results) > inBandOf(settled)) [settled, slope] = [results, other];
    }
    own = own.map(({ tuning }, room) => ({ tuning, inBand: settled[room]?.inBand ?? 0 }));
  }
  return best as TallyResult[];
}
