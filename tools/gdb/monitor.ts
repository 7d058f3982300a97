// gdb's `monitor` commands, which show the kernel's side of the machine.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { nameOfLeftover } from "../../kernel/report/explain.ts";
import { inspector } from "../../kernel/report/snapshot.ts";
import { formatLocation } from "../../kernel/report/text.ts";
import type { StackFrame } from "../../kernel/traps/context.ts";
import { formatProtection } from "../../mm/mapping.ts";
import { isUserAddress } from "../../mm/mmu.ts";
import type { WalkStep } from "../../mm/page_table.ts";
import type { Programs } from "./control/programs.ts";
import type { Watchpoints } from "./control/watchpoints.ts";
import { livingThread } from "./machine_view.ts";

/** What a command works on. */
export interface Scene {
  /** The selected thread. */
  readonly thread: Thread;
  readonly programs: Programs;
  readonly watchpoints: Watchpoints;
  readonly shortenPath: (file: string) => string;
}

interface MonitorCommand {
  readonly argument?: string;
  /** Whether it is about a thread, whose id may come last. */
  readonly ofThread?: boolean;
  readonly summary: string;
  run(scene: Scene, argument: string): string[];
}

const COMMANDS: Readonly<Record<string, MonitorCommand>> = {
  mappings: { ofThread: true, summary: "the mappings of a thread's process", run: mappings },
  walk: {
    argument: "ADDRESS",
    ofThread: true,
    summary: "the page-table entries that lead to an address",
    run: walk,
  },
  frames: { summary: "the frames of RAM that are in use, and who has each", run: frames },
  ipc: { summary: "shared memory, semaphores and queues", run: ipcObjects },
  backtrace: {
    ofThread: true,
    summary: "a thread's calls, whatever program it runs",
    run: backtrace,
  },
  follow: {
    argument: "PROGRAM",
    summary: "debug another program, given by its name or a pid",
    run: follow,
  },
  rewatch: { summary: "move the watchpoints to the selected process", run: rewatch },
  help: { summary: "this list", run: help },
};

/** The lines that answer a command, whose name may be cut short. */
export function monitor(line: string, scene: Scene): string[] {
  const [start, ...words] = line.trim().split(/\s+/);
  const [name, ...others] = Object.keys(COMMANDS).filter((known) =>
    known.startsWith(start || "help")
  );
  if (!name || others.length > 0) {
    return [`there is no command "${start}"; these are the commands:`, ...help()];
  }
  const { argument, ofThread, run } = COMMANDS[name];
  const tid = ofThread && words.length === (argument ? 2 : 1) ? words.pop() : undefined;
  if (!argument !== (words.length === 0)) return [`usage: ${usage(name)}`];
  const thread = tid ? livingThread(scene.thread.kernel, Number(tid)) : scene.thread;
  return thread ? run({ ...scene, thread }, words.join(" ")) : [`there is no Thread ${tid} now`];
}

function help(): string[] {
  return Object.entries(COMMANDS).map(([name, { summary }]) => usage(name).padEnd(28) + summary);
}

function usage(name: string): string {
  const { argument, ofThread } = COMMANDS[name];
  return ["monitor", name, argument, ofThread && "[TID]"].filter(Boolean).join(" ");
}

function mappings({ thread: { pid, space } }: Scene): string[] {
  const lines = [...space.mappings].map((mapping) => {
    const range = `${hex(mapping.start)}-${hex(mapping.end)}`;
    return `${range.padStart(25)} ${formatProtection(mapping)} ${mapping.region.name}`;
  });
  return [`the mappings of pid ${pid}:`, ...lines];
}

function walk({ thread: { space, pid } }: Scene, argument: string): string[] {
  const address = Number(argument);
  if (Number.isNaN(address)) {
    return ['give a number; for an expression, use: eval "monitor walk %p", EXPRESSION'];
  }
  if (!isUserAddress(address)) return [`${argument} is not a user address`];
  const mapping = space.mappings.at(address);
  const steps = space.table.trace(Math.floor(address / PAGE_SIZE));
  const { level, frame, bits } = steps.at(-1)!;
  return [
    `${hex(address)} of pid ${pid} is ${
      mapping ? `in ${mapping.region.name} (${formatProtection(mapping)})` : "not mapped"
    }`,
    ...steps.map(describeEntry),
    ...level === 0 && bits.endsWith("V")
      ? [`physical address ${hex(frame * PAGE_SIZE + address % PAGE_SIZE)}`]
      : [],
  ];
}

function describeEntry({ level, table, index, frame, bits, swapSlot }: WalkStep): string {
  const target = swapSlot !== undefined
    ? `swap slot ${swapSlot}`
    : bits.endsWith("V")
    ? `frame ${frame}`
    : "not present";
  return `level ${level}: entry ${index} of the table in frame ${table}: ${bits} ${target}`;
}

function frames({ thread: { kernel } }: Scene): string[] {
  const { frameCount, freeFrames, processes, objects } = inspector(kernel)();
  return [
    `${frameCount - freeFrames} of ${frameCount} frames are in use`,
    ...processes.flatMap(({ pid, space: { tables, pages } }) => [
      `pid ${pid}, page tables: ${formatRanges(tables)}`,
      `pid ${pid}, pages: ${formatRanges(pages.map(({ frame }) => frame))}`,
    ]),
    ...objects.filter(({ frames }) => frames.length > 0).map(({ kind, id, frames }) =>
      `${kind} ${id}: ${formatRanges(frames.map(([, frame]) => frame))}`
    ),
  ];
}

function ipcObjects({ thread: { kernel } }: Scene): string[] {
  const lines = kernel.subsystems.flatMap((owner) =>
    owner.objects?.().map(({ kind, id, description }) => `${kind} ${id}: ${description}`) ??
      // POSIX shared memory and named semaphores are files, and so have no view of their own.
      owner.leftovers?.().map((object) => `${nameOfLeftover(object)}: ${object.description}`) ?? []
  );
  return lines.length > 0 ? lines : ["there are no IPC objects"];
}

function backtrace({ thread, shortenPath }: Scene): string[] {
  const frames: StackFrame[] = thread.context.callStack?.() ?? [thread.location() ?? []].flat();
  const lines = frames.map((frame) =>
    `  ${formatLocation(frame, shortenPath)}${frame.omitted ? `, and ${frame.omitted} more` : ""}`
  );
  return [`the calls of Thread ${thread.tid}:`, ...lines];
}

function follow({ thread: { kernel }, programs }: Scene, argument: string): string[] {
  const pid = /^\d+$/.test(argument) ? Number(argument) : undefined;
  const thread = livingThread(kernel, pid);
  if (pid !== undefined && !thread) return [`there is no pid ${pid} now`];
  programs.followed = thread?.pid ?? argument.replace(/.*\//s, "");
  return [
    thread
      ? `from the next continue, gdb has the symbols of whatever binary pid ${thread.pid} runs`
      : `from the next continue, gdb loads the symbols of ${programs.followed} once a process runs it`,
  ];
}

function rewatch({ watchpoints }: Scene): string[] {
  watchpoints.forgetRemoved();
  return ["each watchpoint is on the memory of the process that is selected at the next continue"];
}

/** Numbers as `1-4, 7`. */
function formatRanges(numbers: readonly number[]): string {
  const all = new Set(numbers);
  const sorted = [...all].sort((one, other) => one - other);
  const lasts = sorted.filter((number) => !all.has(number + 1));
  return sorted.filter((number) => !all.has(number - 1))
    .map((first, index) => first === lasts[index] ? first : `${first}-${lasts[index]}`).join(
      ", ",
    ) || "none";
}
