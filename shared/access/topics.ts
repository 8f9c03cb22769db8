import { type Channel, topicOf } from "../messages.ts";

/** Who writes each channel: a home writes `up` and the back end `down`. The other side reads it. */
const CHANNELS: Record<Channel, "up" | "down"> = {
  records: "up",
  restore: "up",
  meters: "up",
  ack: "down",
  set: "down",
  receipts: "down",
  averages: "down",
};

/** No home can have this name, as a home's id has no dot. */
export const BACK_END = "kachel.cloud";

export type Action = "write" | "read";

function channelsFor(side: "home" | "back end", action: Action): Channel[] {
  const direction = (side === "home") === (action === "write") ? "up" : "down";
  return (Object.keys(CHANNELS) as Channel[]).filter((channel) => CHANNELS[channel] === direction);
}

/** Whether a topic or filter lies within the branch that a home has for its own devices. */
export function isLocalTopic(home: string, topic: string): boolean {
  return `${topic}/`.startsWith(`kachel/${home}/local/`);
}

/** Whether a user of the broker may publish to a topic, or subscribe to a filter. */
export function mayUse(user: string, action: Action, topic: string): boolean {
  if (user === BACK_END) {
    const home = topic.split("/")[1] ?? "";
    return channelsFor("back end", action).some((channel) => topic === topicOf(home, channel));
  }
  return isLocalTopic(user, topic) || channelsFor("home", action).some((channel) => topic === topicOf(user, channel));
}

/** The same rules as a Mosquitto `acl_file`. */
export function mosquittoAcl(): string {
  const rules = (keyword: string, side: "home" | "back end", home: string): string[] =>
    (["write", "read"] as const).flatMap((action) =>
      channelsFor(side, action).map((channel) => `${keyword} ${action} ${topicOf(home, channel)}`),
    );
  return [
    "# Printed by `kachel cloud acl`. A home's user name is its id.",
    ...rules("pattern", "home", "%u"),
    "pattern readwrite kachel/%u/local/#",
    "",
    `user ${BACK_END}`,
    ...rules("topic", "back end", "+"),
    "",
  ].join("\n");
}
