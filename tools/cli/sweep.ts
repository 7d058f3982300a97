// kernlet sweep: fail each fault point in turn.

import type { Command } from "commander";
import { FAULT_KINDS } from "../../lab/faults.ts";
import type { Sweep } from "../../mod.ts";
import { sweepTable } from "../wording/sweep_table.ts";
import { sweepVerdict, whereFound } from "../wording/sweep_verdict.ts";
import { addCampaignFlags, CampaignCommand, type CampaignFlags } from "./campaign.ts";
import { shortenPaths } from "./paths.ts";
import { write, writeJson } from "./terminal.ts";

interface SweepFlags extends CampaignFlags {
  every?: boolean;
}

/** Adds `sweep` to the command. */
export function addSweepCommand(kernlet: Command): void {
  addCampaignFlags(kernlet.command("sweep"))
    .description("fail each call and each malloc in turn, in each way that it can fail")
    .option(
      "--faults",
      "also fail each frame allocation and transfer of swap, kill at each call and shared store, and shuffle addresses",
    )
    .option("--every", "try every point (default: past 1,000, a sample of each call site)")
    .option("--strict", "fail on a warning too")
    .action(sweep);
}

async function sweep(program: string, args: string[], flags: SweepFlags): Promise<void> {
  const command = new CampaignCommand({ program, args, flags });
  const result = await command.run<Sweep>("sweep", {
    faults: flags.faults ? FAULT_KINDS : ["errors"],
    every: flags.every ?? false,
  });
  const { rows, findings, cutShort } = result;
  const kept = [];
  for (const finding of findings) kept.push(await command.keep(finding, whereFound(finding, rows)));
  command.finish(cutShort);
  if (flags.json) {
    const points = rows.map(({ finding, ...row }) => ({
      ...row,
      finding: finding !== undefined,
      ...finding && { findingIndex: findings.indexOf(finding) },
    }));
    return writeJson({ ...result, rows: points, findings: kept.map(({ data }) => data) });
  }
  const circumstances = { shard: flags.shard, interrupted: command.interrupted, shortenPaths };
  const parts = [
    sweepTable(rows, shortenPaths),
    ...kept.map(({ text }) => text),
    sweepVerdict(result, circumstances),
  ];
  write(1, parts.filter(Boolean).join("\n"));
}
