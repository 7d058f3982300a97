// What `explore` says at its end.

import { lineKeyOf } from "../../lab/races/race.ts";
import { explainRace, type Exploration } from "../../mod.ts";
import type { Circumstances } from "./circumstances.ts";
import { counted } from "./counted.ts";
import { explainCut } from "./explain_cut.ts";

/** The warnings; then `found`, which tells of the finding, or else how far the search looked. */
export function exploreVerdict(
  result: Exploration,
  found: string,
  circumstances: Circumstances,
): string {
  const { shard, depth, interrupted, shortenPaths } = circumstances;
  const made = counted(result.runs, "run") +
    (shard ? ` of shard ${shard.index}/${shard.count}` : "");
  const warnings = warningsOf(result, circumstances);
  const warned = warnings.map((warning) => `warning: ${warning}\n`).join("");
  if (result.finding) return `${warned}${found}the search took ${made}\n`;
  const stopped = interrupted ? "interrupted; " : result.cutShort ? "the time is up; " : "";
  const but = warnings.length > 0
    ? `, but for ${counted(warnings.length, "warning")}; --strict fails on any`
    : "";
  const verdict = result.runs === 0 ? ["no run has ended, so nothing was checked"] : [
    `nothing found in ${made}${but}`,
    coverage(result, depth),
    ...result.notSearched.map((gap) => `not searched: ${gap}`),
  ];
  return `${warned}${explainCut(result.cutShort, shortenPaths)}${stopped}${verdict.join("\n")}\n`;
}

/** Those that the finding does not tell of itself. */
function warningsOf(
  { races, warnings, finding }: Exploration,
  { shortenPaths }: Circumstances,
): string[] {
  const told = new Set(finding?.races?.map(lineKeyOf));
  return [
    ...races.filter((race) => !told.has(lineKeyOf(race))).map((race) =>
      explainRace(race, shortenPaths)
    ),
    ...warnings.filter((text) => text !== finding?.summary).map(shortenPaths),
  ];
}

function coverage(
  { complete, preemptionBound, samples }: Exploration,
  depth: number,
): string {
  const tried = `was tried${
    ["", ", with each single fault", ", with each fault and each pair"][depth]
  }`;
  if (complete) {
    return `the search was complete: every schedule ${tried}, up to the order of steps that do not conflict`;
  }
  const most = preemptionBound === 0
    ? "no preemption"
    : `at most ${counted(preemptionBound, "preemption")}`;
  const covered = preemptionBound < 0
    ? "some schedules were tried"
    : `every schedule with ${most} ${tried}`;
  const sampled = samples > 0 ? `, and ${counted(samples, "run")} sampled others` : "";
  return `the search was not complete: ${covered}${sampled}`;
}
