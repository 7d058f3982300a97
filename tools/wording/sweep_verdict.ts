// What `sweep` says after its table.

import { briefLocation, printable } from "../../kernel/report/text.ts";
import type { Sweep, SweepFinding, SweepRow } from "../../mod.ts";
import type { Circumstances } from "./circumstances.ts";
import { counted } from "./counted.ts";
import { explainCut } from "./explain_cut.ts";

/** A finding names this many of the lines that its faults came at. */
const MAX_LINES = 4;

/** The warnings, what was left out, and the counts. */
export function sweepVerdict(result: Sweep, circumstances: Omit<Circumstances, "depth">): string {
  const { shortenPaths } = circumstances;
  const lines = (prefix: string, texts: readonly string[]): string =>
    texts.map((text) => `${prefix}: ${printable(shortenPaths(text))}\n`).join("");
  return [
    lines("warning", result.warnings),
    explainCut(result.cutShort, shortenPaths),
    `${lines("not searched", result.notSearched)}${summary(result, circumstances)}\n`,
  ].filter(Boolean).join("\n");
}

function summary(
  { rows, findings, warnings, complete, cutShort }: Sweep,
  { shard, interrupted }: Omit<Circumstances, "depth">,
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
export function whereFound(finding: SweepFinding, rows: readonly SweepRow[]): string[] {
  if (finding.count < 2) return [];
  const own = rows.filter((row) => row.finding === finding && row.location);
  const lines = [...new Set(own.map(({ location }) => briefLocation(location)))];
  const more = lines.length > MAX_LINES
    ? ` and ${counted(lines.length - MAX_LINES, "more line")}`
    : "";
  const where = lines.length > 0 ? `, at ${lines.slice(0, MAX_LINES).join(", ")}${more}` : "";
  return [printable(`${counted(finding.count, "fault point")} end like this${where}`)];
}
