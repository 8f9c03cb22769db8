import type { Command } from "commander";

export function addIntakeCommands(_energy: Command): void {}
