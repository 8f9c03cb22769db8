import type { Command } from "commander";

export function addForecastCommands(_energy: Command): void {}
