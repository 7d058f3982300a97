// kernlet replay: a recorded run, again.

import type { Command } from "commander";
import { existsSync } from "node:fs";
import { shorten } from "../../kernel/report/text.ts";
import { storyOf } from "../../lab/finding.ts";
import { changedLibraries } from "../../lab/recording/libraries.ts";
import {
  DEFAULT_MEMORY,
  Divergence,
  explain,
  explainFinding,
  replay,
  type Report,
  UsageError,
} from "../../mod.ts";
import { isCompiled } from "./load_program.ts";
import { requireWritable, shortenPaths } from "./paths.ts";
import { findSource, openRecording } from "./recording_file.ts";
import { load } from "./setup.ts";
import { complain, write } from "./terminal.ts";
import { addWatchFlags, Watch, type WatchFlags } from "./watch.ts";

interface ReplayFlags extends WatchFlags {
  program?: string;
  sysroot?: string;
}

/** Adds `replay` to the command. */
export function addReplayCommand(kernlet: Command): void {
  addWatchFlags(kernlet.command("replay"))
    .description("make a recorded run again")
    .argument("<file>", "a recording, from --save or from a finding")
    .option("--program <program>", "run this in place of the recorded program")
    .option("--sysroot <folder>", "take the libraries from here, in place of the recorded folder")
    .addHelpText(
      "after",
      "\nExit status: 1 if the run fails, 0 if not, 125 if it differs from the recording.",
    )
    .action(replayFile);
}

async function replayFile(file: string, flags: ReplayFlags): Promise<void> {
  const recording = openRecording(file);
  const { version = 1, failure, options: { memory = DEFAULT_MEMORY } } = recording;
  const source = recording.source && findSource(recording.source, file);
  const name = flags.program ?? source?.program;
  if (!name) throw new UsageError(`${file} does not name its program; give it with --program`);
  const names = [name, ...source?.bin?.map(({ program }) => program) ?? []];
  requireWritable([flags.html], [file, ...names]);
  const { changedFiles } = await import("./recorded_source.ts");
  // Said first, since a change may keep the program from loading.
  const changes = source ? await changedFiles({ ...source, program: name }, file, memory) : [];
  shorten(changes).forEach(complain);

  const build = names.some(isCompiled) ? source?.build : undefined;
  const { program, options } = await load({
    program: name,
    args: [],
    flags: {
      memory,
      json: flags.json,
      bin: names.slice(1),
      copy: source?.copy,
      module: source?.modules,
      sysroot: flags.sysroot ?? source?.sysroot,
      source: build?.sources,
      cflags: build?.flags,
    },
    build: {
      folder: build && existsSync(build.folder) ? build.folder : undefined,
      version1Path: version === 1 ? recording.source?.program : undefined,
    },
  });
  changedLibraries(recording, options.sysroot).forEach(complain);

  const watch = await Watch.start(flags);
  let report: Report;
  try {
    report = replay(recording, program, {
      ...options,
      ...watch.options(write),
      traceAccesses: true,
    });
  } catch (error) {
    if (!(error instanceof Divergence) || changes.length === 0) throw error;
    throw new Divergence(error.detail, recording, ["A change that is named above may be why."]);
  }
  const finding = failure &&
    { ...failure, report, recording, story: storyOf(recording, program, options, report) };
  watch.finish(
    shortenPaths(name),
    report,
    finding ? explainFinding(finding, shortenPaths) : explain(report, shortenPaths),
  );
  Deno.exitCode = failure ? 1 : 0;
}
