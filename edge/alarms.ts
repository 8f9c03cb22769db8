import { EventEmitter } from "node:events";
import { SOURCE_WORDS } from "../shared/source-words.ts";
import type { AlarmCode } from "../shared/wire/alarms.ts";
import { type Heating, type Place, type Wording, wordingOf } from "./alarm-wording.ts";

export interface AlarmDetails {
  code: AlarmCode;
  title: string;
  advice: string;
  /** The id of its room, when it is about one of several. */
  room?: string;
}

/** RELAY_FAILED, when the relay is sound and Kachel will not switch it. */
export const RELAY_WITHHELD: Wording = {
  title: "No heating until the settings are mended",
  advice: "Until then there is no frost protection: in cold weather, heat the house another way.",
};

/** In place of advice that counts on the boiler, while RELAY_FAILED stands. */
const withoutControlOf = (name: string, place: string): Partial<Record<AlarmCode, string>> => ({
  SENSOR_STALE: "Until it is back, a frost warning rests on an estimate.",
  SENSOR_STUCK: "Check the sensor, and whatever passes its messages on.",
  SENSOR_LOST: "The others still give the room temperature.",
  NO_HEAT: `Kachel has no control of the ${name}. Mend that first.`,
  FROST: `Kachel has no control of the ${name}. Heat the ${place} another way now, or the pipes may freeze.`,
  CONTROL_FAILED: "Restart Kachel; its log has the cause.",
  STORAGE_FAILED: "Changes and history are lost at a restart. Free some disk space, or replace the SD card.",
  STORAGE_CORRUPT: "The damaged file is kept in the data folder. Check your schedule, or run `kachel restore`.",
  OUTBOX_FULL: "The oldest records are being dropped. Check the network and the broker.",
});

/** The active alarms. `change` fires when one is raised or cleared. */
export class Alarms extends EventEmitter<{ change: [code: AlarmCode, active: boolean] }> {
  /** A new array at every change, so a holder of the old one keeps what it saw. */
  active: readonly AlarmCode[] = [];
  /** Asked each time, since the owner can change it on the page. */
  heating = (): Heating => ({ source: "boiler", flows: false });
  private readonly cases = new Map<AlarmCode, { cause?: string; wording?: Wording }>();

  /** `cause` is a sentence or two on this case, which leads the advice. */
  set(code: AlarmCode, active: boolean, cause?: string, wording?: Wording): void {
    if (active) this.cases.set(code, { cause, wording });
    if (this.has(code) === active) return;
    this.active = active ? [...this.active, code] : this.active.filter((other) => other !== code);
    this.emit("change", code, active);
  }

  /** An alarm stands until its cause is shown to be gone: when neither is known, it stays as it is. */
  judge(code: AlarmCode, { present, gone }: { present: boolean; gone: boolean }, cause?: string): void {
    if (present || gone) this.set(code, present, cause);
  }

  has(code: AlarmCode): boolean {
    return this.active.includes(code);
  }

  /** `home` holds the alarms that are no one room's. */
  detailsOf(code: AlarmCode, place: Place = {}, home: Alarms = this): AlarmDetails {
    const heating = this.heating();
    const { cause, wording = wordingOf(code, heating, place) } = this.cases.get(code) ?? {};
    const uncontrolled = withoutControlOf(SOURCE_WORDS[heating.source].name, place.room ? "room" : "house");
    const advice = (home.has("RELAY_FAILED") && uncontrolled[code]) || wording.advice;
    const title = place.room ? `${place.room}: ${wording.title}` : wording.title;
    return { code, title, advice: cause ? `${cause} ${advice}` : advice };
  }
}
