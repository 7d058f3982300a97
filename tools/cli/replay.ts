// kernlet replay: a recorded run, again.

import type { Command } from "commander";
import { existsSync } from "node:fs";
import { shorten } from "../../kernel/report/text.ts";
import type { Loaded } from "../../lab/campaign/spec.ts";
import { storyOf } from "../../lab/finding.ts";
import { changedLibraries } from "../../lab/recording/libraries.ts";
import { replayer } from "../../lab/recording/replay.ts";
import { capacityOf } from "../../machine/paging.ts";
import {
  Divergence,
  explain,
  explainFinding,
  type Recording,
  replay,
  type Report,
  UsageError,
} from "../../mod.ts";
import { addGdbFlag, loadDebugger } from "./gdb_flag.ts";
import { isCompiled } from "./load_program.ts";
import { requireWritable, shortenPaths } from "./paths.ts";
import { findSource, openRecording } from "./recording_file.ts";
import { load, type Setup } from "./setup.ts";
import { complain, write } from "./terminal.ts";
import { addWatchFlags, loadViewer, Watch, type WatchFlags } from "./watch.ts";

interface ReplayFlags extends WatchFlags {
  program?: string;
  sysroot?: string;
  gdb?: boolean;
}

/** Adds `replay` to the command. */
export function addReplayCommand(kernlet: Command): void {
  addGdbFlag(addWatchFlags(kernlet.command("replay")))
    .description("make a recorded run again")
    .argument("<file>", "a recording, from --save or from a finding")
    .option("--program <program>", "run this in place of the recorded program")
    .option("--sysroot <folder>", "take the libraries from here, in place of the recorded folder")
    .addHelpText(
      "after",
      "\nExit status: 1 if the run fails, 0 if not, 125 if it differs from the recording.",
    )
    .action((file, flags) => (flags.gdb ? replayUnderGdb : replayFile)(file, flags));
}

/** A recording, with what it is replayed on. */
interface Opened extends Loaded {
  readonly recording: Recording;
  /** What the program was loaded from. */
  readonly setup: Setup;
  /** A sentence for each of the host's files that has changed since. */
  readonly changes: readonly string[];
}

async function open(file: string, flags: ReplayFlags): Promise<Opened> {
  const recording = openRecording(file);
  const { version = 1, options: { memory, swap, resident, replace } } = recording;
  const source = recording.source && findSource(recording.source, file);
  const name = flags.program ?? source?.program;
  if (!name) throw new UsageError(`${file} does not name its program; give it with --program`);
  const names = [name, ...source?.bin?.map(({ program }) => program) ?? []];
  requireWritable([flags.html], [file, ...names]);
  const { changedFiles } = await import("./recorded_source.ts");
  // Said first, since a change may keep the program from loading.
  const changes = source
    ? await changedFiles({ ...source, program: name }, file, capacityOf(recording.options))
    : [];
  shorten(changes).forEach(complain);

  const build = names.some(isCompiled) ? source?.build : undefined;
  const setup: Setup = {
    program: name,
    args: [],
    flags: {
      memory,
      swap,
      resident,
      replace,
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
  };
  const { program, options } = await load(setup);
  changedLibraries(recording, options.sysroot).forEach(complain);
  return { recording, setup, program, options, changes };
}

async function replayFile(file: string, flags: ReplayFlags): Promise<void> {
  const { recording, recording: { failure }, setup, program, options, changes } = await open(
    file,
    flags,
  );
  const watch = new Watch(flags);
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
    report,
    finding ? explainFinding(finding, shortenPaths) : explain(report, shortenPaths),
  );
  if (flags.html) {
    const { writeRecordedPage } = await loadViewer();
    await writeRecordedPage(flags.html, recording, { program, options }, setup);
  }
  Deno.exitCode = failure ? 1 : 0;
}

async function replayUnderGdb(file: string, flags: ReplayFlags): Promise<void> {
  const { debug } = await loadDebugger();
  await debug(async () => {
    const { recording, setup, program, options } = await open(file, flags);
    const watch = new Watch(flags);
    return {
      program,
      name: setup.program,
      recording: file,
      traces: flags.trace,
      boot: (more) => replayer(recording, program, { ...options, ...more, traceAccesses: true }),
      finish: (report) => watch.finish(report, []),
    };
  });
}
