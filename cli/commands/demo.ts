import { integerFrom, KachelCommand, numberFrom } from "../command.ts";
import { type DemoOptions, runDemo } from "../simulation/demo.ts";
import { DEMO_SOURCES, isSlow } from "../simulation/demo-sources.ts";

const FEWER_DAYS = 9;

export default new KachelCommand("demo", "serve a simulated home in fast time, on 127.0.0.1 and with no login")
  .option("--port <n>", "the HTTP port", integerFrom(0, 65535), 8080)
  .option("--speed <n>", "simulated seconds a second", numberFrom(1, 6000), 60)
  .option("--days <n>", "the days of history that it opens with", integerFrom(0, 60), 23)
  .option("--house <name>", "a built-in house, or random:SEED", "terraced")
  .option("--rooms", "a home of four rooms, each with its own valve and week")
  .choice("--source <kind>", "another heat source, or a device to reach it through", Object.keys(DEMO_SOURCES))
  .action((options: DemoOptions, command: KachelCommand) => {
    const slow = options.rooms || (options.source && isSlow(DEMO_SOURCES[options.source]));
    const shortened = slow && command.getOptionValueSource("days") === "default";
    return runDemo(shortened ? { ...options, days: FEWER_DAYS } : options);
  });
