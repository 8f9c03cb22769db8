import { KachelCommand } from "../command.ts";
import { relayOff } from "../pi/relay-off.ts";

const command = new KachelCommand(
  "relay-off",
  "switch off the relays that a killed thermostat left on, and hand its valves back",
);
export default command.action(() => relayOff(command.config));
