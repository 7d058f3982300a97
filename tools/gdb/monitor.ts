// gdb's `monitor` commands, which show the kernel's side of the machine.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { inspector } from "../../kernel/report/snapshot.ts";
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
}

interface MonitorCommand {
  readonly argument?: string;
  readonly summary: string;
  run(scene: Scene, argument: string): string[];
}

const COMMANDS: Readonly<Record<string, MonitorCommand>> = {
  mappings: { summary: "the mappings of the selected thread's process", run: mappings },
  walk: {
    argument: "ADDRESS",
    summary: "the page-table entries that lead to an address there",
    run: walk,
  },
  frames: { summary: "the frames of RAM that are in use, and who has each", run: frames },
  ipc: {
    summary: "segments, semaphore sets and queues",
    run: ({ thread }) => objects(thread, true),
  },
  files: {
    summary: "the files and pipes that hold frames",
    run: ({ thread }) => objects(thread, false),
  },
  follow: {
    argument: "PROGRAM",
    summary: "debug another program, given by its name or a pid",
    run: follow,
  },
  rewatch: { summary: "move the watchpoints to the selected thread's process", run: rewatch },
  help: { summary: "this list", run: help },
};

/** The lines that answer a command. */
export function monitor(line: string, scene: Scene): string[] {
  const [, name, argument] = /^\s*(\S*)\s*(.*?)\s*$/s.exec(line)!;
  const fitting = Object.keys(COMMANDS).filter((known) => known.startsWith(name || "help"));
  if (fitting.length !== 1) {
    return [`there is no command "${name}"; these are the commands:`, ...help()];
  }
  const command = COMMANDS[fitting[0]];
  if (!command.argument !== !argument) {
    return [`usage: monitor ${fitting[0]} ${command.argument ?? ""}`.trim()];
  }
  return command.run(scene, argument);
}

function help(): string[] {
  return Object.entries(COMMANDS).map(([name, { argument = "", summary }]) =>
    `monitor ${`${name} ${argument}`.padEnd(16)}${summary}`
  );
}

function mappings({ thread: { space } }: Scene): string[] {
  return [...space.mappings].map((mapping) =>
    `${`${hex(mapping.start)}-${hex(mapping.end)}`.padStart(25)} ${
      formatProtection(mapping)
    } ${mapping.region.name}`
  );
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

function objects({ kernel }: Thread, ofIpc: boolean): string[] {
  const lines = inspector(kernel)().objects
    .filter(({ kind }) => ofIpc !== (kind === "file" || kind === "pipe"))
    .map(({ kind, id, description }) => `${kind} ${id}: ${description}`);
  return lines.length > 0 ? lines : ["there are none"];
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
