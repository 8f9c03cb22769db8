import { listenerSchema } from "../../shared/http/settings.ts";

export const httpSettingsSchema = listenerSchema(8080);
