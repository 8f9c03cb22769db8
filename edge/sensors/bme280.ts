import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { type I2cChip, placeKeys } from "./i2c.ts";
import { inRange, sensorFault } from "./source.ts";

const REGISTER = { calibration: 0x88, id: 0xd0, control: 0xf4, config: 0xf5, temperature: 0xfa };
/** The BME280, the BMP280 and its two sample runs. They measure temperature alike. */
const CHIP_IDS = [0x60, 0x58, 0x56, 0x57];
const SLEEP = 0x00;
const FILTER_OFF = 0x00;
/** One temperature sample, no pressure, then sleep: a chip that measures all the time warms itself. */
const MEASURE_ONCE = 0x21;
/** Covers the slowest humidity setting that another program can have left behind. */
const MEASURE_MILLISECONDS = 50;
const RESET_VALUE = 0x80000;

export const bme280: I2cChip = {
  addresses: [0x76, 0x77],

  async identify(device) {
    return CHIP_IDS.includes((await device.readRegister(REGISTER.id, 1)).readUInt8());
  },

  async measure(device) {
    // The chip may ignore a new config unless it sleeps.
    await device.send(REGISTER.control, SLEEP);
    await device.send(REGISTER.config, FILTER_OFF);
    await device.send(REGISTER.control, MEASURE_ONCE);
    await sleep(MEASURE_MILLISECONDS);
    const raw = (await device.readRegister(REGISTER.temperature, 3)).readUIntBE(0, 3) >> 4;
    if (raw === RESET_VALUE) throw sensorFault("The chip gave its reset value. Check its supply.");

    const calibration = await device.readRegister(REGISTER.calibration, 6);
    const [t1, t2, t3] = [calibration.readUInt16LE(0), calibration.readInt16LE(2), calibration.readInt16LE(4)];
    // Blank calibration makes every sample read as 0 °C.
    if (t1 === 0 || t1 === 0xffff || t2 <= 0) throw sensorFault("The chip's calibration is blank. Check the wiring.");
    const counts = raw / 16384 - t1 / 1024;
    return inRange((counts * t2 + (counts / 8) ** 2 * t3) / 5120, -40, 85);
  },
};

export const bme280Schema = z.strictObject({
  type: z.literal(["bme280", "bmp280"]).describe("A Bosch BME280 or BMP280 on I2C."),
  ...placeKeys(bme280),
});
