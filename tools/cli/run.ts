// kernlet run: one program, on one machine.

import type { Command } from "commander";
import { shorten } from "../../kernel/report/text.ts";
import { RaceWatch } from "../../lab/races/find_races.ts";
import { recordSteered } from "../../lab/recording/record.ts";
import { Repeater } from "../../lab/repeat.ts";
import { subjectOf } from "../../lab/subject.ts";
import type { Steering } from "../../machine/runner.ts";
import {
  type Death,
  EPIPE,
  explain,
  explainRace,
  type MachineOptions,
  type RaceReport,
  type Report,
  SIGPIPE,
  StreamError,
  UsageError,
} from "../../mod.ts";
import { explainDeaths } from "./explain_deaths.ts";
import { addGdbFlag, loadDebugger } from "./gdb_flag.ts";
import { HostSession } from "./host_console/mod.ts";
import { writeOutput } from "./host_streams.ts";
import { addMachineFlags, inputsOf, type MachineFlags } from "./machine_flags.ts";
import { requireWritable, shortenPaths } from "./paths.ts";
import { addRaceFlags, type RaceFlags } from "./race_flags.ts";
import { saveRecording } from "./recording_file.ts";
import { addProgramArguments, load, type Setup } from "./setup.ts";
import { write } from "./terminal.ts";
import { addWatchFlags, loadViewer, Watch, type WatchFlags } from "./watch.ts";

/** As ThreadSanitizer's. */
const RACE_STATUS = 66;
const CUT_SHORT =
  "the run had too many threads or touched too much memory, so its rest was not checked for races";

/** The flags, as commander gives them. */
export interface RunFlags extends MachineFlags, WatchFlags, RaceFlags {
  save?: string;
}

/** Adds the flags of one run to a command. */
export function addRunFlags(command: Command): Command {
  return addRaceFlags(addWatchFlags(addMachineFlags(command))).option(
    "--save <file>",
    "record the run, for replay",
  );
}

/** Adds `run` to the command. */
export function addRunCommand(kernlet: Command): void {
  addGdbFlag(addRunFlags(addProgramArguments(kernlet.command("run"))))
    .description("run a program until every process has ended")
    .addHelpText(
      "after",
      `
Exit status: the program's; 128+N for signal N; 124 for a deadlock or the step limit;
66 in place of 0 when --races finds a race; 130 after Ctrl-C; 125 when kernlet cannot do
what was asked; 126 when the kernel breaks an invariant.`,
    )
    .action((program, args, flags) => (flags.gdb ? runUnderGdb : run)({ program, args, flags }));
}

/** Makes one run on the host's console. With `explainsAtOnce`, a crash is explained as it happens. */
export async function run(
  setup: Setup & { flags: RunFlags },
  explainsAtOnce: boolean = false,
): Promise<void> {
  const { flags, flags: { save, html } } = setup;
  if (flags.ignoreRace && !flags.races) throw new UsageError("--ignore-race needs --races");
  requireWritable([save, html], inputsOf(setup.program, flags));
  const { program, options } = await load(setup);
  const watch = new Watch(flags);
  const page = html ? new (await loadViewer()).RunPage(html, setup) : undefined;
  let readerGone = false;
  const output = (descriptor: 1 | 2, bytes: Uint8Array): void => {
    try {
      writeOutput(descriptor, bytes);
    } catch (error) {
      readerGone ||= error instanceof StreamError && error.errno === EPIPE;
      throw error;
    }
  };
  // As in a shell, the usual end of `kernlet run … | head` needs no explaining.
  const isWorthExplaining = ({ signal }: Death): boolean => !(readerGone && signal === SIGPIPE);
  const onDeath = (death: Death): void => {
    if (isWorthExplaining(death)) watch.tell(explainDeaths([death]));
  };

  const host = new HostSession(flags.tty, !flags.json);
  const watched = { ...options, ...watch.options(output), ...host.options };
  const subject = subjectOf(program, page?.watching(watched) ?? watched);
  const repeater = new Repeater(subject);
  const raceWatch = flags.races ? new RaceWatch(repeater, flags.ignoreRace) : undefined;
  const steering = {
    ...page && { ...repeater.steering, ...page.steering },
    ...raceWatch?.steering,
    keyboard: host.keyboard,
    onDeath: explainsAtOnce ? onDeath : undefined,
  };
  const { report, recording } = host.during(() =>
    save
      ? recordSteered(subject, steering)
      : { report: subject.runner.run(program, subject.argv, steering), recording: undefined }
  );
  // The cursor stands behind the echo of the key.
  if (report.outcome === "interrupted" && Deno.stderr.isTerminal()) write(2, "\n");
  const deaths = report.deaths.filter(isWorthExplaining);
  const checked = raceWatch?.finish(report);
  const explanation = [
    ...checked ? explainRaces(checked) : [],
    ...explain({ ...report, deaths }, shortenPaths),
  ];
  watch.finish(checked ?? report, explanation);
  if (save && recording) await saveRecording(save, recording, setup);
  await page?.write(checked ?? report, explanation, repeater);
  Deno.exitCode = (report.outcome === "interrupted" && host.status) || report.status ||
    (checked?.races.length ? RACE_STATUS : 0);
}

async function runUnderGdb(setup: Setup & { flags: RunFlags }): Promise<void> {
  const { debug } = await loadDebugger();
  await debug(async () => {
    const { program: name, flags } = setup;
    const { program, options } = await load(setup);
    const watch = new Watch(flags);
    return {
      program,
      name,
      traces: flags.trace,
      boot(more: MachineOptions): (steering: Steering) => Report {
        const { runner, argv } = subjectOf(program, { ...options, ...more });
        return (steering) => runner.run(program, argv, steering);
      },
      finish: (report) => watch.finish(report, []),
    };
  });
}

function explainRaces({ races, racesCutShort }: RaceReport): string[] {
  return [
    ...shorten(races.map((race) => explainRace(race, shortenPaths))),
    ...racesCutShort ? [CUT_SHORT] : [],
  ];
}
