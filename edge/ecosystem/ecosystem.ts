import type { Api } from "../../shared/http.ts";
import type { EdgeContext } from "../context.ts";

export function addEcosystemRoutes(_api: Api, _context: EdgeContext): void {}

export async function startEcosystem(_context: EdgeContext, _url: string): Promise<void> {}
