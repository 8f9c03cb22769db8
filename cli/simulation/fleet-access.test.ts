import { expect, test } from "vitest";
import { cloudSettingsSchema } from "../../cloud/settings.ts";
import { gatewaysOf } from "./fleet-access.ts";

const hostsOf = (settings, given) => gatewaysOf(cloudSettingsSchema.parse(settings), given, 1).map(({ host }) => host);

test("a fleet takes only brokers on loopback, from the flags or from the settings", () => {
  expect(hostsOf({}, ["mqtt://[::1]:7", "mqtt://localhost:8"])).toEqual(["[::1]:7", "localhost:8"]);
  expect(hostsOf({ listen: { host: "0.0.0.0", port: 9 } }, [])).toEqual(["127.0.0.1:9"]);
  for (const url of ["mqtt://192.0.2.1", "mqtt://127.0.0.1.example", "mqtt://127.0.0.1@broker.example"]) {
    expect(() => hostsOf({}, ["mqtt://127.0.0.1:7", url])).toThrow(/only to this machine/);
    expect(() => hostsOf({ broker: { url } }, [])).toThrow(/only to this machine/);
  }
  expect(() => hostsOf({ listen: { host: "192.0.2.1" } }, [])).toThrow(/only to this machine/);
  expect(() => hostsOf({}, ["http://127.0.0.1"])).toThrow(/--broker is not valid/);
});
