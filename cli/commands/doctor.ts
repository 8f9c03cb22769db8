import { type JsonFlag, KachelCommand } from "../command.ts";
import { print } from "../output.ts";
import { examine } from "../pi/doctor.ts";

export default new KachelCommand(
  "doctor",
  "check the settings, sensors, relay, valves, clock, disk, databases and broker",
)
  .json()
  .action(async ({ json }: JsonFlag, { config }: KachelCommand) => {
    const checks = await examine(config);
    const healthy = checks.every(({ status }) => status !== "failure");
    print(json, { v: 1, healthy, checks }, () =>
      checks
        .flatMap((finding) => [
          `${finding.status.padEnd(9)}${finding.check.padEnd(11)}${finding.detail}`,
          ...(finding.status === "ok" ? [] : [`${" ".repeat(20)}→ ${finding.advice}`]),
        ])
        .join("\n"),
    );
    if (!healthy) process.exitCode = 1;
  });
