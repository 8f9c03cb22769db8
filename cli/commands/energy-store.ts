import type { Command } from "commander";

export function addStoreCommands(_energy: Command): void {}
