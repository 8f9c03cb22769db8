import { type JsonFlag, KachelCommand } from "../command.ts";
import { print, warn } from "../output.ts";
import { proveRelay } from "../pi/prove-relay.ts";

const command = new KachelCommand("relay", "set up a network relay");
command
  .subcommand("prove", "show that the relay's timer stops the heat; this switches the heat on for a short while")
  .argument("[name]", "which relay: heating, hot-water, or ROOM/N for the nth valve of a room", "heating")
  .json()
  .action(async (name: string, { json }: JsonFlag) => {
    const { relay, proof, startsOff } = await proveRelay(name, command.config);
    if (!startsOff) warn(["Kachel cannot tell that it stays off after a power cut. Set that on the device."]);
    const result = { v: 1, name, provenAt: proof.at, serial: proof.serial ?? null, startsOff };
    print(json, result, () => `The timer of ${relay} is proven, and the relay is off. Start Kachel to heat.`);
  });
export default command;
