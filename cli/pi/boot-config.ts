import type { RelaySettings } from "../../edge/boiler/gpio.ts";

export const BUSES = [
  { name: "1-Wire", pins: [4], line: "dtoverlay=w1-gpio" },
  { name: "I2C", pins: [2, 3], line: "dtparam=i2c_arm=on" },
];

/** Has the firmware hold the relay off from power-on. */
export function relayBootLine({ pin, activeLow }: RelaySettings): string {
  return `gpio=${pin}=op,${activeLow ? "dh" : "dl"}`;
}

/** The lines for the Pi's config.txt. A bus that would drive the relay's pin is left out. */
export function bootLines(relay: RelaySettings): string[] {
  return [...BUSES.filter(({ pins }) => !pins.includes(relay.pin)).map(({ line }) => line), relayBootLine(relay)];
}
