import type { Command } from "commander";
import { addFaultCommands } from "./energy-fault.ts";
import { addForecastCommands } from "./energy-forecast.ts";
import { addIntakeCommands } from "./energy-intake.ts";
import { addLiveCommands } from "./energy-live.ts";
import { addNormaliseCommands } from "./energy-normalise.ts";
import { addPlugCommands } from "./energy-plugs.ts";
import { addStoreCommands } from "./energy-store.ts";

export function addEnergyCommands(program: Command): void {
  const energy = program.command("energy").description("meters and smart plugs");
  addIntakeCommands(energy);
  addStoreCommands(energy);
  addLiveCommands(energy);
  addPlugCommands(energy);
  addFaultCommands(energy);
  addNormaliseCommands(energy);
  addForecastCommands(energy);
}
