// kernlet explore: search a program's schedules.

import { type Command, Option } from "commander";
import { STRATEGIES } from "../../lab/explore.ts";
import { FAULT_KINDS } from "../../lab/fault_points.ts";
import { SPIN_REPEATS } from "../../lab/spin_watch.ts";
import type { Exploration, ExploreOptions } from "../../mod.ts";
import { addCampaignFlags, CampaignCommand, type CampaignFlags, explainCut } from "./campaign.ts";
import { parseCount } from "./machine_flags.ts";
import { parseTime } from "./parse_time.ts";
import { counted, write, writeJson } from "./terminal.ts";

interface ExploreFlags extends CampaignFlags, Pick<ExploreOptions, "strategy" | "runs"> {
  time?: number;
  errors?: boolean;
}

/** Adds `explore` to the command. */
export function addExploreCommand(kernlet: Command): void {
  addCampaignFlags(kernlet.command("explore"))
    .description("try other schedules, and cut a failing one down to its cause")
    .addOption(new Option("--strategy <name>", "how to search").choices(STRATEGIES).default("auto"))
    .option("--runs <n>", "the most runs", parseCount)
    .option("--time <time>", "the most time, such as 30s or 5m (default: about 2s)", parseTime)
    .option("--errors", "also fail one call a run, with an error that it can meet")
    .option("--faults", "the same, or fail a frame allocation, or kill a process")
    .action(explore);
}

async function explore(program: string, args: string[], flags: ExploreFlags): Promise<void> {
  const { strategy, runs, time, shard } = flags;
  const command = new CampaignCommand({ program, args, flags });
  const faults = flags.faults ? FAULT_KINDS : flags.errors ? ["errors" as const] : [];
  const result = await command.run<Exploration>("explore", {
    strategy,
    runs,
    seconds: time,
    faults,
  });
  const kept = result.finding && await command.keep(result.finding);
  command.finish(result.cutShort);
  if (flags.json) return writeJson({ ...result, finding: kept?.data });

  const made = counted(result.runs, "run") +
    (shard ? ` of shard ${shard.index}/${shard.count}` : "");
  if (kept) return write(1, `${kept.text}the search took ${made}\n`);
  const stopped = command.interrupted ? "interrupted; " : result.cutShort ? "the time is up; " : "";
  const verdict = result.runs === 0
    ? "no run has ended, so nothing was checked"
    : `nothing found in ${made}\n${coverage(result, faults.length > 0)}`;
  write(1, `${explainCut(result.cutShort)}${stopped}${verdict}\n`);
}

function coverage(
  { complete, preemptionBound, spinsCut }: Exploration,
  withFaults: boolean,
): string {
  const tried = withFaults ? "was tried, with each single fault" : "was tried";
  const caveat = spinsCut
    ? `\n(a loop that repeated itself ${SPIN_REPEATS} times was taken for a spin)`
    : "";
  if (complete) return `the search was complete: every schedule ${tried}${caveat}`;
  if (preemptionBound < 0) return "the schedules were only sampled";
  const bound = counted(preemptionBound, "preemption");
  return `every schedule with at most ${bound} ${tried}; the others were only sampled${caveat}`;
}
