import type { Command } from "commander";

export function addNormaliseCommands(_energy: Command): void {}
