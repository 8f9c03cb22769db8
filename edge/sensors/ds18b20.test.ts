import { expect, test } from "vitest";
import { w1Slave } from "../../test/support/device-tree-chips.ts";
import { parseW1Slave } from "./ds18b20.ts";

const file = (bytes, verdict, t) => `${bytes} : crc=${bytes.slice(-2)} ${verdict}\n${bytes} t=${t}\n`;

test.each([
  ["d0 07", 125],
  ["91 01", 25.0625],
  ["a2 00", 10.125],
  ["08 00", 0.5],
  ["00 00", 0],
  ["f8 ff", -0.5],
  ["5e ff", -10.125],
  ["6f fe", -25.0625],
  ["90 fc", -55],
])("the datasheet's register %s is %d °C", (register, celsius) => {
  expect(w1Slave(celsius).slice(0, 5)).toBe(register);
  expect(parseW1Slave(w1Slave(celsius))).toBeCloseTo(celsius, 2);
});

test("a valid reading whose checksum happens to be 00 is kept", () => {
  const all = Array.from({ length: 1000 }, (_, sixteenths) => sixteenths / 16);
  const celsius = all.find((value) => w1Slave(value).includes("crc=00"));
  expect(parseW1Slave(w1Slave(celsius))).toBeCloseTo(celsius, 2);
});

test.each([
  [file("50 05 4b 46 7f ff 0c 10 1c", "YES", 85000), "power-on"],
  [file("00 00 00 00 00 00 00 00 00", "YES", 0), "held low"],
  [file("ff ff ff ff ff ff ff ff ff", "NO", -62), "checksum"],
  [w1Slave(127.9375), "outside the range"],
  [w1Slave(21.5).slice(0, -3), "no temperature"],
  ["", "no temperature"],
])("%j is refused: %s", (text, reason) => {
  expect(() => parseW1Slave(text)).toThrow(reason);
});
