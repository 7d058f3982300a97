// kernlet sweep: fail each fault point in turn.

import type { Command } from "commander";
import { briefLocation, printable } from "../../kernel/report/text.ts";
import { FAULT_KINDS } from "../../lab/fault_points.ts";
import type { Sweep, SweepRow } from "../../mod.ts";
import { addCampaignFlags, CampaignCommand, type CampaignFlags, explainCut } from "./campaign.ts";
import { counted, write, writeJson } from "./terminal.ts";

/** Adds `sweep` to the command. */
export function addSweepCommand(kernlet: Command): void {
  addCampaignFlags(kernlet.command("sweep"))
    .description("fail each call in turn, with each error that it can meet")
    .option("--faults", "also fail each frame allocation, and kill the caller at each call")
    .action(sweep);
}

async function sweep(program: string, args: string[], flags: CampaignFlags): Promise<void> {
  const command = new CampaignCommand({ program, args, flags });
  const { rows, findings, complete, cutShort } = await command.run<Sweep>("sweep", {
    faults: flags.faults ? FAULT_KINDS : ["errors"],
  });
  const kept = [];
  for (const finding of findings) kept.push(await command.keep(finding));
  command.finish(cutShort);
  if (flags.json) {
    const points = rows.map(({ finding, ...row }) => ({ ...row, finding: finding !== undefined }));
    return writeJson({ rows: points, findings: kept.map(({ data }) => data), complete, cutShort });
  }
  const shard = flags.shard ? ` in shard ${flags.shard.index}/${flags.shard.count}` : "";
  const ending = command.interrupted
    ? "; interrupted, so the rest were not tried"
    : complete
    ? ""
    : cutShort
    ? "; the rest were not tried"
    : "; the program fails with no fault, so none was tried";
  const tried = complete || command.interrupted || cutShort ? rows.length : 0;
  const summary = `${counted(tried, "fault point")}${shard}, ${
    counted(findings.length, "finding")
  }${ending}\n`;
  const parts = [table(rows), ...kept.map(({ text }) => text), explainCut(cutShort), summary];
  write(1, parts.filter(Boolean).join("\n"));
}

function table(rows: readonly SweepRow[]): string {
  if (rows.length === 0) return "";
  const cells = rows.map(({ point, location, outcome, finding }) => [
    point,
    printable(briefLocation(location)),
    finding ? `FOUND: ${outcome}` : outcome,
  ]);
  cells.unshift(["point", "line", "outcome"]);
  const [first, second] = [0, 1].map((column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column].length), 0)
  );
  return cells.map(([point, line, outcome]) =>
    `${point.padEnd(first)}  ${line.padEnd(second)}  ${outcome}\n`
  ).join("");
}
