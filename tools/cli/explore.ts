// kernlet explore: search a program's schedules.

import { type Command, Option } from "commander";
import { FAULT_KINDS } from "../../lab/faults.ts";
import { MIXES } from "../../lab/strategies/mix.ts";
import type { Exploration, ExploreOptions } from "../../mod.ts";
import { exploreVerdict } from "../wording/explore_verdict.ts";
import { addCampaignFlags, CampaignCommand, type CampaignFlags } from "./campaign.ts";
import { parseCount } from "./machine_flags.ts";
import { parseTime } from "./parse_time.ts";
import { shortenPaths } from "./paths.ts";
import { addRaceFlags, type RaceFlags } from "./race_flags.ts";
import { write, writeJson } from "./terminal.ts";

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

  const circumstances = {
    depth: faults.length > 0 ? depth ?? 1 : 0,
    shard,
    interrupted: command.interrupted,
    shortenPaths,
  };
  write(1, exploreVerdict(result, kept?.text ?? "", circumstances));
}
