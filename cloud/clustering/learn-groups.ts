import { round } from "../../shared/numbers.ts";
import { presetSet } from "../../shared/presets.ts";
import { nearestGroup, type ScenarioSet, type Strategy } from "../../shared/scenario-set.ts";
import type { ScoredRun } from "../store/runs.ts";
import { distance, findGroups } from "./find-groups.ts";
import { rankPatterns } from "./rank-patterns.ts";

/** In the presets' own scale, where neighbours stand about 1 apart. */
const PRESET_REPLACED_WITHIN = 0.5;

/** The learned groups, then the presets that still cover situations which the home has not met. */
export function learnGroups(runs: readonly ScoredRun[], strategy: Strategy): Pick<ScenarioSet, "scale" | "groups"> {
  const presets = presetSet(strategy);
  const { scale, clusters } = findGroups(runs);
  const learned = clusters.map((cluster) => ({
    tempdif: round(cluster.tempdif, 3),
    outtempdif: round(cluster.outtempdif, 3),
    ...rankPatterns(cluster.members, nearestGroup(presets, cluster)),
  }));
  const unmet = presets.groups.filter((preset) =>
    learned.every((group) => distance(group, preset, presets.scale) > PRESET_REPLACED_WITHIN),
  );
  return { scale: learned.length > 0 ? scale : presets.scale, groups: [...learned, ...unmet] };
}
