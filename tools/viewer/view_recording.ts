// The page of a recorded run, such as a finding.

import { repeatOf } from "../../lab/repeat.ts";
import {
  explain,
  explainFinding,
  type MachineOptions,
  type Program,
  type Recording,
} from "../../mod.ts";
import type { ViewedRun } from "./client/viewed_run.ts";
import { compose } from "./compose/compose.ts";
import { investigate } from "./investigate.ts";
import type { Setting } from "./setting.ts";

/** Replays a recording several times. Throws `Divergence` if the program does otherwise now. */
export function viewRecording(
  recording: Recording,
  program: Program,
  options: MachineOptions,
  setting: Setting,
): ViewedRun {
  const { failure, inject } = recording;
  const repeat = repeatOf(recording, program, options);
  const report = repeat({});
  // The page has the story and the output in panels of their own.
  const bare = { story: [], recording, report: { ...report, stdout: "", stderr: "" } };
  const explanation = failure
    ? explainFinding({ ...failure, ...bare }, setting.shortenPath)
    : explain(report, setting.shortenPath);
  const story = failure && { heading: explanation.shift()!, failure };
  // Where a fault was injected, a race is most likely beside the point.
  const seeksRaces = failure?.kind === "race" ||
    failure !== undefined && inject.length === 0 && report.statistics.switches > 0;
  const evidence = investigate(repeat, { report, explanation, story, seeksRaces }, setting);
  return compose({ ...evidence, options: recording.options }, setting);
}
