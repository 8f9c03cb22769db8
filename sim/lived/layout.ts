import type { Layout, LivedSpec, Place } from "./spec.ts";

/** Without rooms of its own: a living room, a kitchen, a hall and the bedrooms. */
export function layoutOf({ life }: LivedSpec): Layout {
  const { livingShare, livingBalance, facesHour, doorsOpen, zoning } = life;
  const other = (part: number, people: Place["people"]): Place => {
    const share = part * (1 - livingShare);
    return { share, emitter: share, people };
  };
  return (
    zoning ?? {
      places: [
        { share: livingShare, emitter: livingShare * livingBalance, facesHour, people: [0.45, 0.2] },
        other(0.22, [0.3, 0.3]),
        other(0.23, [0.05, 0]),
        other(0.55, [0.2, 0.5]),
      ],
      joins: [
        { rooms: [0, 2], wall: 1, doorOpen: doorsOpen },
        { rooms: [0, 1], wall: 1, doorOpen: doorsOpen },
        { rooms: [2, 3], wall: 1, doorOpen: 0.5 },
        { rooms: [2, 1], wall: 1, doorOpen: 0.5 },
        // The ceiling.
        { rooms: [0, 3], wall: 1.5 },
      ],
    }
  );
}
