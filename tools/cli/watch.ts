// The ways of watching one run, which `run` and `replay` share.

import type { Command } from "commander";
import { moduleUrl } from "../../lab/module_url.ts";
import { CapturedOutput } from "../../machine/captured_output.ts";
import { formatEvent, type KernelEvent, type MachineOptions, type Report } from "../../mod.ts";
import type { PageRecorder } from "../viewer/recorder.ts";
import { writeAtomically } from "./paths.ts";
import { statisticsTable } from "./statistics_table.ts";
import { complain, write, writeJson } from "./terminal.ts";

/** The page shows only the start of the output, so no more than this is kept for it. */
const MAX_KEPT = 2 ** 20;

/** The flags, as commander gives them. */
export interface WatchFlags {
  trace?: boolean;
  stats?: boolean;
  json?: boolean;
  html?: string;
}

/** Adds the flags to a command. */
export function addWatchFlags(command: Command): Command {
  return command
    .option("--trace", "show every syscall, fault and signal on standard error")
    .option("--stats", "count page faults, TLB misses, evictions and switches, on standard error")
    .option("--json", "print a report, with the program's output inside it")
    .option("--html <file>", "write a page on which to step through the run");
}

/** A recorder for `--html`. The viewer is loaded only when it is asked for. */
export async function newPageRecorder(): Promise<PageRecorder> {
  const { PageRecorder }: typeof import("../viewer/recorder.ts") = await import(
    moduleUrl("../viewer/recorder.ts", import.meta.url)
  );
  return new PageRecorder();
}

/** Watches one run as the flags ask. */
export class Watch {
  readonly #kept = [1, 2].map(() => new CapturedOutput(MAX_KEPT));
  readonly #told = new Set<string>();

  private constructor(private readonly flags: WatchFlags, private readonly page?: PageRecorder) {}

  static async start(flags: WatchFlags): Promise<Watch> {
    return new Watch(flags, flags.html ? await newPageRecorder() : undefined);
  }

  /** What to add to the machine's options. `output` passes the program's output on. */
  options(output: (descriptor: 1 | 2, bytes: Uint8Array) => void): MachineOptions {
    const { flags: { trace, json }, page } = this;
    const onEvent = (event: KernelEvent): void => write(2, `${formatEvent(event)}\n`);
    const onOutput = (descriptor: 1 | 2, bytes: Uint8Array): void => {
      output(descriptor, bytes);
      if (page) this.#kept[descriptor - 1].write(bytes);
    };
    return {
      onOutput: json ? undefined : onOutput,
      onEvent: trace ? onEvent : undefined,
      watcher: page?.watcher,
    };
  }

  /** Explains something while the run goes on. `finish` does not say it again. */
  tell(explanation: string[]): void {
    for (const paragraph of this.flags.json ? [] : explanation) {
      this.#told.add(paragraph);
      complain(paragraph);
    }
  }

  /** Shows how the run ended. */
  finish(title: string, report: Report, explanation: string[]): void {
    const { flags: { json, html, stats }, page } = this;
    if (json) writeJson(report);
    else explanation.filter((paragraph) => !this.#told.has(paragraph)).forEach(complain);
    if (stats) write(2, statisticsTable(report.statistics));
    if (!html || !page) return;
    const [stdout, stderr] = this.#kept.map(({ text }) => text);
    writeAtomically(
      html,
      page.page({ title, explanation, report: json ? report : { ...report, stdout, stderr } }),
    );
  }
}
