import { restoreSet } from "../../../cloud/clustering/cluster-home.ts";
import { roomsOf } from "../../../cloud/store/rooms.ts";
import { latestRun } from "../../../cloud/store/runs.ts";
import { recentSets } from "../../../cloud/store/sets.ts";
import { DAY } from "../../../shared/clock.ts";
import { KachelError } from "../../../shared/errors.ts";
import { MAIN_ROOM, nameOfKey, roomIdSchema, roomKeyOf } from "../../../shared/wire/rooms.ts";
import { summaryOf } from "../../../shared/wire/scenario-set.ts";
import { integerFrom } from "../../command.ts";
import { chosenHome, type HomeFlags } from "../../flags/home.ts";
import { StoreCommand } from "../../flags/store.ts";
import { print, table } from "../../output.ts";
import type { Settings } from "../../settings/schema.ts";

const LISTED = 60;

const command = new StoreCommand("sets", "a home's scenario sets");
export default command;

const ofHome = (usage: string, description: string): StoreCommand =>
  command
    .subcommand(usage, description)
    .option("--home <id>", "the home (default: the one in the settings)")
    .option("--room <id>", "one of its rooms (default: the main one)")
    .json();

type RoomFlags = HomeFlags & { room?: string };

function chosenRoom(settings: Settings, flags: RoomFlags): { home: string; room: string; key: string } {
  const [home, { data: room, error }] = [
    chosenHome(settings, flags.home),
    roomIdSchema.safeParse(flags.room ?? MAIN_ROOM),
  ];
  if (room === undefined) throw new KachelError("BAD_ROOM", `--room: ${error?.issues[0]?.message}`);
  return { home, room, key: roomKeyOf(home, room) };
}

ofHome("list", "list the latest sets").onStore(async ({ db, settings }, flags: RoomFlags) => {
  const { home, room, key } = chosenRoom(settings, flags);
  const rooms = await roomsOf(db, home);
  const others = rooms.length > 1 ? `\nThe home's rooms, for --room: ${rooms.join(", ")}.` : "";
  const sets = (await recentSets(db, key, LISTED)).map(summaryOf);
  if (sets.length === 0)
    throw new KachelError("NO_SUCH_SET", `The ${nameOfKey(key)} has no scenario set yet.${others}`);
  const run = await latestRun(db, key, Date.now() + DAY);
  const lastUsed = run ? { version: run.setVersion, at: new Date(run.startedAt).toISOString() } : null;
  const use = lastUsed ? `\n\nIts latest run, at ${lastUsed.at}, used version ${lastUsed.version}.` : "";
  print(flags.json, { home, room, rooms, sets, lastUsed }, () =>
    table([
      ["version", "made", "strategy", "groups", "house model", "copy of"],
      ...sets.map((set) => [
        set.version,
        set.createdAt,
        set.strategy,
        set.groups,
        set.hasModel ? "yes" : "no",
        set.restoredFrom ?? "",
      ]),
    ]).concat(use, others),
  );
});

ofHome("restore", "publish an earlier set again")
  .argument("<version>", "as listed", integerFrom(1, 2 ** 31))
  .onStore(async ({ db, settings }, version: number, flags: RoomFlags) => {
    const set = summaryOf(await restoreSet(db, chosenRoom(settings, flags).key, version, Date.now()));
    print(flags.json, set, () =>
      [
        `Set ${version} goes out again as version ${set.version}, or above the home's own if that is higher.`,
        "The home has yet to take it: `kachel cloud sets list` shows which it last used. Learning resumes in a week.",
      ].join("\n"),
    );
  });
