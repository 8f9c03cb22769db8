import type { Api } from "../../shared/http.ts";
import type { EdgeContext } from "../context.ts";

export function addLearningRoutes(_api: Api, _context: EdgeContext): void {}
