import type { Command } from "commander";

export function addPiCommands(_program: Command): void {}
