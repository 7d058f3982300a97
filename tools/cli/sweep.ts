// kernlet sweep: fail each fault point in turn.

import type { Command } from "commander";
import { briefLocation, printable } from "../../kernel/report/text.ts";
import { FAULT_KINDS } from "../../lab/faults.ts";
import type { Sweep, SweepFinding, SweepRow } from "../../mod.ts";
import { addCampaignFlags, CampaignCommand, type CampaignFlags, explainCut } from "./campaign.ts";
import { shortenPaths } from "./paths.ts";
import { sweepTable } from "./sweep_table.ts";
import { counted, write, writeJson } from "./terminal.ts";

/** A finding names this many of the lines that its faults came at. */
const MAX_LINES = 4;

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
  const { rows, findings, warnings, notSearched, cutShort } = result;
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
  const lines = (prefix: string, texts: readonly string[]): string =>
    texts.map((text) => `${prefix}: ${printable(shortenPaths(text))}\n`).join("");
  const parts = [
    sweepTable(rows),
    ...kept.map(({ text }) => text),
    lines("warning", warnings),
    explainCut(cutShort),
    `${lines("not searched", notSearched)}${summary(result, flags, command.interrupted)}\n`,
  ];
  write(1, parts.filter(Boolean).join("\n"));
}

function summary(
  { rows, findings, warnings, complete, cutShort }: Sweep,
  { shard }: SweepFlags,
  interrupted: boolean,
): string {
  const failsAnyway = rows[0]?.point === "no fault";
  const tried = rows.length - Number(failsAnyway);
  const counts = [
    counted(tried, "fault point") + (shard ? ` in shard ${shard.index}/${shard.count}` : ""),
    counted(findings.length, "finding"),
    ...warnings.length > 0 ? [counted(warnings.length, "warning")] : [],
  ];
  const remarks = [
    ...failsAnyway
      ? [`the program fails with no fault${tried > 0 || complete ? "" : ", so none was tried"}`]
      : [],
    ...interrupted
      ? ["interrupted, so the rest were not tried"]
      : cutShort
      ? ["the rest were not tried"]
      : [],
    ...warnings.length > 0 && findings.length === 0 ? ["--strict fails on a warning"] : [],
  ];
  return [counts.join(", "), ...remarks].join("; ");
}

/** The count of a finding that several points have, and their lines. */
function whereFound(finding: SweepFinding, rows: readonly SweepRow[]): string[] {
  if (finding.count < 2) return [];
  const own = rows.filter((row) => row.finding === finding && row.location);
  const lines = [...new Set(own.map(({ location }) => briefLocation(location)))];
  const more = lines.length > MAX_LINES
    ? ` and ${counted(lines.length - MAX_LINES, "more line")}`
    : "";
  const where = lines.length > 0 ? `, at ${lines.slice(0, MAX_LINES).join(", ")}${more}` : "";
  return [printable(`${counted(finding.count, "fault point")} end like this${where}`)];
}
