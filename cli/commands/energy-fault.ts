import type { Command } from "commander";

export function addFaultCommands(_energy: Command): void {}
