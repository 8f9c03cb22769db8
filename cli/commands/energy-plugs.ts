import type { Command } from "commander";

export function addPlugCommands(_energy: Command): void {}
