import { z } from "zod";
import { locationSchema } from "./open-meteo.ts";
import { nameOf, sensorSchemaWith } from "./registry.ts";

const name = z.string().min(1).max(64).optional().describe("What logs and pages call this sensor.");
const offset = z.number().min(-10).max(10).default(0).describe("°C added to each reading.");
const weight = z.number().positive().max(1000).default(1).describe("This sensor's share in the inside temperature.");
const onRadiator = z
  .boolean()
  .optional()
  .describe("True for a radiator valve's own thermometer, which reads high while the radiator is hot.");

export const insideSensorSchema = sensorSchemaWith({ name, weight, offset, onRadiator });
export type InsideSensorSettings = z.infer<typeof insideSensorSchema>;

export const sensorSettingsSchema = z
  .strictObject({
    inside: z
      .array(insideSensorSchema)
      .min(1)
      .max(16)
      .prefault([{ type: "ds18b20" }])
      .describe("The sensors whose weighted mean is the inside temperature."),
    outside: sensorSchemaWith({ name, offset }).optional().describe("The sensor for the outside temperature."),
    location: locationSchema
      .optional()
      .describe("Where the home is. Open-Meteo then gives the forecast, and stands in for the outside sensor."),
  })
  .superRefine(({ inside, outside }, context) => {
    const sensors = [
      ...inside.map((sensor, index) => ({ sensor, path: ["inside", index] })),
      ...(outside ? [{ sensor: outside, path: ["outside"] }] : []),
    ];
    const probes = sensors.filter(({ sensor }) => sensor.type === "ds18b20").length;
    const names = new Set<string>();
    for (const { sensor, path } of sensors) {
      // Without an id, a probe that drops out would be replaced by the other one, which may hang outside.
      if (sensor.type === "ds18b20" && sensor.id === undefined && probes > 1) {
        context.addIssue({ code: "custom", path: [...path, "id"], message: "needed when there are several probes" });
      } else if (names.has(nameOf(sensor))) {
        context.addIssue({ code: "custom", path, message: `another sensor is also called ${nameOf(sensor)}` });
      }
      names.add(nameOf(sensor));
    }
  });
export type SensorSettings = z.infer<typeof sensorSettingsSchema>;
