// kernlet explore: search a program's schedules.

import { type Command, Option } from "commander";
import { FAULT_KINDS } from "../../lab/faults.ts";
import { lineKeyOf } from "../../lab/races/race.ts";
import { MIXES } from "../../lab/strategies/mix.ts";
import { explainRace, type Exploration, type ExploreOptions } from "../../mod.ts";
import { addCampaignFlags, CampaignCommand, type CampaignFlags, explainCut } from "./campaign.ts";
import { parseCount } from "./machine_flags.ts";
import { parseTime } from "./parse_time.ts";
import { shortenPaths } from "./paths.ts";
import { addRaceFlags, type RaceFlags } from "./race_flags.ts";
import { counted, write, writeJson } from "./terminal.ts";

interface ExploreFlags
  extends CampaignFlags, RaceFlags, Pick<ExploreOptions, "strategy" | "runs" | "timing"> {
  time?: number;
  errors?: boolean;
}

/** Adds `explore` to the command. */
export function addExploreCommand(kernlet: Command): void {
  addRaceFlags(addCampaignFlags(kernlet.command("explore")))
    .description("try other schedules, and cut a failing one down to its cause")
    .addOption(
      new Option("--strategy <name>", "how to search").choices(Object.keys(MIXES)).default("auto"),
    )
    .option("--runs <n>", "the most runs (default: a few seconds' worth of work)", parseCount)
    .option("--time <time>", "the most time, such as 30s or 5m", parseTime)
    .option("--timing", "let any process be late, so that a sleep or a timeout may end first")
    .option("--errors", "also fail one call a run, with an error that it can meet")
    .option(
      "--faults",
      "the same, or fail a frame allocation or transfer of swap, kill a process or shuffle addresses",
    )
    .option("--strict", "fail on a warning or a data race too")
    .action(explore);
}

async function explore(program: string, args: string[], flags: ExploreFlags): Promise<void> {
  const { strategy, runs, time, shard, timing, races, ignoreRace, depth } = flags;
  const command = new CampaignCommand({ program, args, flags });
  const faults = flags.faults ? FAULT_KINDS : flags.errors || depth ? ["errors" as const] : [];
  const result = await command.run<Exploration>("explore", {
    strategy,
    runs,
    seconds: time,
    faults,
    timing,
    races,
    ignoreRaces: ignoreRace,
  });
  const kept = result.finding && await command.keep(result.finding);
  command.finish(result.cutShort);
  if (flags.json) return writeJson({ ...result, finding: kept?.data });

  const made = counted(result.runs, "run") +
    (shard ? ` of shard ${shard.index}/${shard.count}` : "");
  const warnings = warningsOf(result);
  write(1, warnings.map((warning) => `warning: ${warning}\n`).join(""));
  if (kept) return write(1, `${kept.text}the search took ${made}\n`);
  const stopped = command.interrupted ? "interrupted; " : result.cutShort ? "the time is up; " : "";
  const but = warnings.length > 0
    ? `, but for ${counted(warnings.length, "warning")}; --strict fails on any`
    : "";
  const verdict = result.runs === 0 ? ["no run has ended, so nothing was checked"] : [
    `nothing found in ${made}${but}`,
    coverage(result, faults.length > 0 ? depth ?? 1 : 0),
    ...result.notSearched.map((gap) => `not searched: ${gap}`),
  ];
  write(1, `${explainCut(result.cutShort)}${stopped}${verdict.join("\n")}\n`);
}

/** Those that the finding does not tell of itself. */
function warningsOf({ races, warnings, finding }: Exploration): string[] {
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
