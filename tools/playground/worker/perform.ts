// Does a job: a run, a search, or the replay of a finding.

import { type Campaign, runHere } from "../../../lab/campaign/campaign.ts";
import { ExploreCampaign } from "../../../lab/explore.ts";
import { SweepCampaign } from "../../../lab/sweep.ts";
import {
  explainFinding,
  type ExploreOptions,
  type Finding,
  formatRecording,
  parseRecording,
  type Program,
  type SweepOptions,
} from "../../../mod.ts";
import type { ViewedRun } from "../../viewer/client/viewed_run.ts";
import type { Setting } from "../../viewer/setting.ts";
import { viewRecording } from "../../viewer/view_recording.ts";
import { viewRun } from "../../viewer/view_run.ts";
import { exploreVerdict } from "../../wording/explore_verdict.ts";
import { sweepTable } from "../../wording/sweep_table.ts";
import { sweepVerdict, whereFound } from "../../wording/sweep_verdict.ts";
import type { Files, Job, Result, Search } from "../protocol.ts";
import { loadScript } from "./load_script.ts";
import { marksIn, marksOf } from "./marks.ts";
import type { ProgressMeter } from "./progress_meter.ts";
import { readFields } from "./read_fields.ts";

/** A script's files have no folders. */
const shortenPaths = (text: string): string => text;

/** Throws `UsageError` where the command would. */
export async function perform(job: Job, meter: ProgressMeter): Promise<Result> {
  const { action, files, recording } = job;
  const options = { ...readFields(job), shouldStop: meter.look };
  const program = files.executable ?? await loadScript(files, () => meter.look(0));
  const setting = settingOf(files);
  const show = (view: ViewedRun): Result => ({ view, marks: marksOf(view, files.name) });
  const replay = (text: string): Result =>
    show(viewRecording(parseRecording(text), program, options, setting));

  if (recording) return replay(recording);
  if (action === "run") return show(viewRun(program, options, setting));
  const search = (action === "sweep" ? sweep : explore)(program, options, meter);
  if (search.findings.length > 0) return { search, ...replay(search.findings[0].recording) };
  return { search, marks: marksIn(search.verdict.split(/\n(?! )/), files.name) };
}

function settingOf({ name, sources }: Files): Setting {
  // A binary names its sources by the paths that they had when it was compiled.
  const shortenPath = (file: string): string => file.replace(/.*[/\\]/, "");
  const readSource = (file: string): string | undefined =>
    Object.hasOwn(sources, shortenPath(file)) ? sources[shortenPath(file)] : undefined;
  return { title: name, shortenPath, readSource };
}

function sweep(program: Program, options: SweepOptions, meter: ProgressMeter): Search {
  const result = runMetered(new SweepCampaign(program, options), meter);
  return {
    verdict: sweepVerdict(result, { shortenPaths }),
    table: sweepTable(result.rows, shortenPaths),
    findings: result.findings.map((finding) => entryOf(finding, whereFound(finding, result.rows))),
  };
}

function explore(program: Program, options: ExploreOptions, meter: ProgressMeter): Search {
  const result = runMetered(new ExploreCampaign(program, options), meter);
  const depth = options.faults?.length ? options.depth ?? 1 : 0;
  return {
    verdict: exploreVerdict(result, "", { depth, shortenPaths }),
    findings: result.finding ? [entryOf(result.finding, [])] : [],
  };
}

function runMetered<T>(campaign: Campaign<T>, meter: ProgressMeter): T {
  return runHere({
    stages: () => campaign.stages(),
    perform(run) {
      const ending = campaign.perform(run);
      meter.countRun(campaign.plannedRuns);
      return ending;
    },
    plannedRuns: campaign.plannedRuns,
  });
}

function entryOf(finding: Finding, more: readonly string[]): Search["findings"][number] {
  const [heading] = explainFinding(finding)[0].split("\n");
  return {
    title: [`found: ${heading}`, ...more].join("; "),
    recording: formatRecording(finding.recording),
  };
}
