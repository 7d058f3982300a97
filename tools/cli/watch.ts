// The ways of watching one run, which `run` and `replay` share.

import type { Command } from "commander";
import { moduleUrl } from "../../lab/module_url.ts";
import { formatEvent, type KernelEvent, type MachineOptions, type Report } from "../../mod.ts";
import { statisticsTable } from "./statistics_table.ts";
import { complain, write, writeJson } from "./terminal.ts";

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

/** What writes the page of `--html`. The viewer is loaded only when it is asked for. */
export function loadViewer(): Promise<typeof import("./page.ts")> {
  return import(moduleUrl("./page.ts", import.meta.url));
}

/** Watches one run on the terminal, as the flags ask. */
export class Watch {
  readonly #told = new Set<string>();

  constructor(private readonly flags: WatchFlags) {}

  /** What to add to the machine's options. `output` passes the program's output on. */
  options(output: (descriptor: 1 | 2, bytes: Uint8Array) => void): MachineOptions {
    const { trace, json } = this.flags;
    const onEvent = (event: KernelEvent): void => write(2, `${formatEvent(event)}\n`);
    return { onOutput: json ? undefined : output, onEvent: trace ? onEvent : undefined };
  }

  /** Explains something while the run goes on. `finish` does not say it again. */
  tell(explanation: string[]): void {
    for (const paragraph of this.flags.json ? [] : explanation) {
      this.#told.add(paragraph);
      complain(paragraph);
    }
  }

  /** Shows how the run ended. */
  finish(report: Report, explanation: string[]): void {
    const { json, stats } = this.flags;
    if (json) writeJson(report);
    else explanation.filter((paragraph) => !this.#told.has(paragraph)).forEach(complain);
    if (stats) write(2, statisticsTable(report.statistics));
  }
}
