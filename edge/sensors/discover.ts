import { existsSync } from "node:fs";
import { listProbes } from "./ds18b20.ts";
import { HEADER_BUS, withDevice } from "./i2c.ts";
import { I2C_CHIPS } from "./registry.ts";
import { type InsideSensorSettings, insideSensorSchema } from "./settings.ts";

async function findChips(): Promise<object[]> {
  const found = new Map<number, object>();
  for (const [type, chip] of Object.entries(I2C_CHIPS)) {
    for (const address of chip.addresses) {
      if (found.has(address)) continue;
      const isThere = await withDevice({ bus: HEADER_BUS, address }, chip.identify).catch((error) => {
        // An empty address is normal. A bus that cannot be used must not pass for an empty one.
        if (error.code === "PACKAGE_MISSING" || error.cause?.code === "EACCES") throw error;
        return false;
      });
      if (isThere) found.set(address, { type, address });
    }
  }
  return [...found.values()];
}

/** The sensors wired to this Pi's header. A bus that is switched off is skipped. */
export async function discoverSensors(): Promise<InsideSensorSettings[]> {
  const probes = existsSync("/sys/bus/w1") ? listProbes().map((id) => ({ type: "ds18b20", id })) : [];
  const chips = existsSync(`/dev/i2c-${HEADER_BUS}`) ? await findChips() : [];
  return [...probes, ...chips].map((sensor) => insideSensorSchema.parse(sensor));
}
