import { z } from "zod";

export const httpSettingsSchema = z.strictObject({
  host: z.string().default("127.0.0.1").describe("The address to listen on."),
  port: z.int().min(0).max(65535).default(8080).describe("The port to listen on."),
});
