import { explain, type Report } from "../../mod.ts";
import { counted } from "./counted.ts";

/** Says where a run stood that was cut short. Empty if none was. */
export function explainCut(
  report: Report | undefined,
  shortenPaths: (text: string) => string,
): string {
  if (!report) return "";
  const places = explain({ ...report, leftovers: [] }, shortenPaths);
  const heading = `a run was cut short after ${counted(report.steps, "step")}, and has no verdict`;
  return `${[heading, ...places].join("\n")}\n`;
}
