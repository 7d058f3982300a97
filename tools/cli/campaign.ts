// What the `sweep` and `explore` commands share: their flags, progress, Ctrl-C and findings.

import { type Command, InvalidArgumentError } from "commander";
import { basename, join } from "node:path";
import { runInWorkers } from "../../lab/campaign/workers.ts";
import { moduleUrl } from "../../lab/module_url.ts";
import {
  explainFinding,
  type ExploreOptions,
  type Finding,
  type Report,
  type Shard,
  type SweepOptions,
} from "../../mod.ts";
import { counted } from "../wording/counted.ts";
import { campaignInput } from "./host_console/campaign_input.ts";
import { HostLink } from "./host_console/host_link.ts";
import { limitLoading } from "./import_file.ts";
import { addMachineFlags, inputsOf, type MachineFlags, parseCount } from "./machine_flags.ts";
import { asOperand, ownCommand, requireWritable, shortenPaths } from "./paths.ts";
import { saveRecording } from "./recording_file.ts";
import { addProgramArguments, buildAll, load, type Setup } from "./setup.ts";
import { CLEAR_LINE, complain, PROGRESS_PERIOD, shellWord, write } from "./terminal.ts";
import { loadViewer } from "./watch.ts";

/** The status when a run had to be cut short, as `timeout` has it. */
const UNFINISHED = 124;
/** The seconds that a script's top level may take, unless the campaign has a time of its own. */
const MAX_LOADING = 10;

/** The flags, as commander gives them. */
export interface CampaignFlags extends MachineFlags {
  faults?: boolean;
  depth?: number;
  strict?: boolean;
  workers?: number;
  shard?: Shard;
  save?: string;
  html?: string;
  json?: boolean;
}

/** Adds the flags to a command. */
export function addCampaignFlags(command: Command): Command {
  return addMachineFlags(addProgramArguments(command))
    .option(
      "--depth <n>",
      "the most faults in one run: 2 fails the error paths too (default: 1)",
      parseCount,
    )
    .option("--workers <n>", "how many cores to use (default: all)", parseCount)
    .option("--shard <i/n>", "do only part I of N of the work", parseShard)
    .option(
      "--save <file>",
      "where the first finding's recording goes (default: a temporary folder)",
    )
    .option("--html <file>", "write a page on which to step through the first finding")
    .option("--json", "print the result for programs")
    .addHelpText(
      "after",
      "\nExit status: 0 if nothing is found, 1 for a finding; with none, 124 if a run had to be\ncut short, and 130 after Ctrl-C.",
    );
}

/** One use of `sweep` or `explore`. */
export class CampaignCommand {
  #link: HostLink | undefined;
  #folder: string | undefined;
  #saved = 0;

  constructor(private setup: Setup & { flags: CampaignFlags }) {
    requireWritable([setup.flags.save, setup.flags.html], inputsOf(setup.program, setup.flags));
  }

  get interrupted(): boolean {
    return this.#link?.shouldStop() ?? false;
  }

  /** Runs the campaign. Ctrl-C ends it with what it has. */
  async run<Result>(
    kind: "sweep" | "explore",
    options: ExploreOptions & SweepOptions,
  ): Promise<Result> {
    if (this.setup.flags.html) await loadViewer();
    // Kept, so that neither a worker nor the page compiles a C file again.
    this.setup = { ...this.setup, binaries: await buildAll(this.setup) };
    const { setup } = this;
    const { workers, shard, depth, strict } = setup.flags;
    const showsProgress = Deno.stderr.isTerminal();
    let shownAt = performance.now();
    const onProgress = (runs: number, planned: number): void => {
      if (!showsProgress || performance.now() < shownAt + PROGRESS_PERIOD) return;
      shownAt = performance.now();
      const share = planned < Infinity ? `, ${Math.floor(100 * runs / planned)}%` : "";
      write(2, `${CLEAR_LINE}${kind}: ${counted(runs, "run")}${share}`);
    };
    try {
      limitLoading(options.seconds === undefined ? MAX_LOADING : options.seconds + 1);
      const module = moduleUrl("./setup.ts", import.meta.url);
      const link = this.#link = new HostLink();
      // A terminal gives no input: nobody expects a search to wait for typing.
      const stdin = Deno.stdin.isTerminal() ? undefined : campaignInput.bind(null, link);
      return await runInWorkers(
        { kind, module, setup, options: { ...options, shard, depth, strict } },
        { workers, onProgress },
        { shouldStop: link.shouldStop, stdin },
      );
    } finally {
      if (showsProgress) write(2, CLEAR_LINE);
    }
  }

  /**
   * Saves a finding's recording. Returns the finding as `--json` shows it, and in words.
   *
   * @param more Lines to end those words with.
   */
  async keep(
    finding: Finding,
    more: readonly string[] = [],
  ): Promise<{ data: object; text: string }> {
    const { program, flags } = this.setup;
    const { recording, ...rest } = finding;
    const file = (this.#saved++ === 0 && flags.save) || join(
      this.#folder ??= Deno.makeTempDirSync({ prefix: "kernlet-" }),
      `${basename(program).replace(/\.\w+$/, "")}-${this.#saved}.json`,
    );
    await saveRecording(file, recording, this.setup);
    const explanation = explainFinding(finding, shortenPaths);
    if (this.#saved === 1 && flags.html) {
      const { writeRecordedPage } = await loadViewer();
      await writeRecordedPage(flags.html, recording, await load(this.setup), this.setup);
    }
    const command = [...ownCommand(), "replay", asOperand(file)].map(shellWord).join(" ");
    const executable = this.setup.binaries?.[program];
    const gdb = executable instanceof Uint8Array
      ? (await import("./kept_binary.ts")).prepareForGdb(program, executable, file)
      : undefined;
    return {
      data: {
        ...rest,
        inject: recording.inject,
        recording: file,
        replay: command,
        ...gdb && { gdb },
      },
      text: `found: ${[...explanation, ...more].join("\n")}\nreplay it with: ${command}\n` +
        (gdb ? `debug it with: ${gdb}\n` : ""),
    };
  }

  /** Sets the exit status, by whether a finding was kept or a run was cut short. */
  finish(cutShort: Report | undefined): void {
    const { save, html } = this.setup.flags;
    for (const file of this.#saved === 0 ? [save, html] : []) {
      if (file) complain(`there is no finding, so ${file} is not written`);
    }
    const signal = this.#link?.stopSignal;
    Deno.exitCode = this.#saved > 0 ? 1 : signal ? 128 + signal : cutShort ? UNFINISHED : 0;
  }
}

function parseShard(text: string): Shard {
  const [, index, count] = /^(\d+)\/(\d+)$/.exec(text) ?? [];
  if (!index) throw new InvalidArgumentError("Give I/N, such as 1/4.");
  return { index: Number(index), count: Number(count) };
}
