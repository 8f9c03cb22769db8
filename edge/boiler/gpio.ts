import { accessSync, constants, existsSync, readdirSync, readFileSync } from "node:fs";
import { z } from "zod";
import { KachelError, messageOf } from "../../shared/errors.ts";
import type { Relay } from "../../shared/hardware.ts";
import { loadOptional } from "../sensors/optional-package.ts";

export const GPIO_CLASS = "/sys/class/gpio";
const HEADER_CHIPS = ["pinctrl-bcm2835", "pinctrl-bcm2711", "pinctrl-rp1"];
const UDEV_TRIES = 20;
const UDEV_PAUSE_MILLISECONDS = 150;

export const relaySettingsSchema = z.strictObject({
  pin: z.int().min(0).max(27).default(17).describe("The relay's GPIO pin by its BCM number: 17 is header pin 11."),
  activeLow: z.boolean().default(false).describe("True for a relay board that switches on when the pin is low."),
});
export type RelaySettings = z.infer<typeof relaySettingsSchema>;

/** onoff writes 0 for anything but the number 1, `true` included. */
type Level = 0 | 1;

interface Gpio {
  readSync(): Level;
  writeSync(level: Level): void;
  direction(): string;
  setDirection(direction: "high" | "low"): void;
  activeLow(): boolean;
  setActiveLow(invert: boolean): void;
}

/** The kernel's number for BCM pin 0. It differs between models and between kernels. */
function headerBase(): number {
  const chips = existsSync(GPIO_CLASS) ? readdirSync(GPIO_CLASS).filter((name) => name.startsWith("gpiochip")) : [];
  for (const chip of chips) {
    const attribute = (name: string): string => readFileSync(`${GPIO_CLASS}/${chip}/${name}`, "utf8").trim();
    if (HEADER_CHIPS.includes(attribute("label"))) return Number(attribute("base"));
  }
  throw new KachelError("GPIO_MISSING", `${GPIO_CLASS} has no Raspberry Pi GPIO chip. The relay needs a Pi.`);
}

/** The files of a pin that was just exported belong to root until udev has run. */
function oncePermitted<T>(action: () => T): T {
  for (let tries = 1; ; tries++) {
    try {
      return action();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EACCES" || tries === UDEV_TRIES) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, UDEV_PAUSE_MILLISECONDS);
    }
  }
}

function openOutput(number: number, level: Level): Gpio {
  const onoff = loadOptional<{ Gpio: new (number: number, direction: "high" | "low") => Gpio }>("onoff");
  // "out" would drive the pin low first, and fire an active-low relay. These two ignore active_low.
  const direction = level === 1 ? "high" : "low";
  const gpio = oncePermitted(() => new onoff.Gpio(number, direction));
  // onoff swallows errors on a pin that was already exported, so the settings are made again and read back.
  oncePermitted(() => {
    gpio.setDirection(direction);
    gpio.setActiveLow(false);
  });
  if (gpio.direction() !== "out" || gpio.activeLow() || gpio.readSync() !== level) {
    throw new Error("the pin did not take its settings");
  }
  return gpio;
}

/** Reads the pin's level, undefined while it is no output. Throws if the relay could not be opened. Writes nothing. */
export function inspectPin(pin: number): Level | undefined {
  const folder = `${GPIO_CLASS}/gpio${headerBase() + pin}`;
  loadOptional("onoff");
  const exported = existsSync(folder);
  accessSync(exported ? `${folder}/direction` : `${GPIO_CLASS}/export`, constants.W_OK);
  const attribute = (name: string): string => readFileSync(`${folder}/${name}`, "utf8").trim();
  if (!exported || attribute("direction") !== "out") return undefined;
  return attribute("value") === attribute("active_low") ? 0 : 1;
}

/** Opens the relay switched off, whatever state the pin was left in. */
export function openGpioRelay({ pin, activeLow }: RelaySettings): Relay & { close(): void } {
  const levelFor = (on: boolean): Level => (on === activeLow ? 0 : 1);

  function explained<T>(verb: string, action: () => T): T {
    try {
      return action();
    } catch (cause) {
      if (cause instanceof KachelError) throw cause;
      const denied = (cause as NodeJS.ErrnoException).code === "EACCES";
      const advice = denied ? "Add the user to the group gpio." : "Check the wiring, and that nothing else uses it.";
      throw new KachelError("GPIO_FAILED", `Cannot ${verb} GPIO ${pin}: ${messageOf(cause)}. ${advice}`, { cause });
    }
  }

  const gpio = explained("open", () => openOutput(headerBase() + pin, levelFor(false)));
  let closed = false;

  function set(on: boolean): void {
    if (on && closed) throw new KachelError("GPIO_CLOSED", "The relay is closed, and stays off.");
    explained("switch", () => {
      if (gpio.activeLow()) gpio.setActiveLow(false);
      // Off goes by way of the direction, which also takes back a pin that another program made an input.
      if (on) gpio.writeSync(levelFor(true));
      else gpio.setDirection(activeLow ? "high" : "low");
      if (gpio.readSync() !== levelFor(on)) throw new Error("the pin did not follow");
    });
  }

  return {
    set,
    // The pin stays exported: released, it would float, or its pull-down would fire an active-low relay.
    close(): void {
      closed = true;
      set(false);
    },
  };
}
