import type { Command } from "commander";

export function addLiveCommands(_energy: Command): void {}
