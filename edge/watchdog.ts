import type { EdgeContext } from "./context.ts";

export function startWatchdog(_context: EdgeContext): void {}
