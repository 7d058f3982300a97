// How a machine can be built, and what makes its options valid.

import { PAGE_SIZE } from "../abi/mman.ts";
import type { InjectionRule } from "../kernel/inject/rule.ts";
import { MAX_GROUPS, NO_ID } from "../kernel/process/credentials.ts";
import type { KernelEvent, Watcher } from "../kernel/report/events.ts";
import type { TerminalOptions } from "../kernel/terminal/mod.ts";
import { requireRange, UsageError } from "../kernel/usage_error.ts";
import { MAX_SWAP } from "../mm/swap/swap_area.ts";
import type { Script } from "../userland/script/task.ts";
import type { Module } from "./modules/module.ts";
import type { Sysroot } from "./sysroot.ts";

/** The least RAM, in bytes: 64 KiB. */
export const MIN_MEMORY: number = 2 ** 16;
/** The most RAM, in bytes: 2 GiB. */
export const MAX_MEMORY: number = 2 ** 31;
/** The RAM of a machine that asks for none, in bytes: 256 MiB. */
export const DEFAULT_MEMORY: number = 256 * 2 ** 20;

/** The name of a built-in replacement policy. */
export type PolicyName = "fifo" | "clock" | "lru" | "random" | "optimal";
/** All of them. */
export const POLICY_NAMES: readonly PolicyName[] = ["fifo", "clock", "lru", "random", "optimal"];
const MAX_TLB = 2 ** 16;

/** What a machine can run: a script, or the bytes of a riscv64 Linux executable. */
export type Program = Script | Uint8Array;

/** The arguments of a program that is given none. */
export function defaultArgv(program: Program): string[] {
  return [program instanceof Uint8Array ? "program" : "script"];
}

/** How a machine is built. */
export interface MachineOptions {
  /** Bytes of RAM, rounded down to whole frames. The default is 256 MiB. */
  memory?: number;
  /**
   * Bytes of swap, rounded down to whole pages; at most 4 GiB. The default is none, unless
   * `resident`, `replace` or a module's policy is given: then there is as much swap as RAM.
   */
  swap?: number;
  /** The most user pages in RAM at once: a textbook's "N frames". Page tables and pipes do not count. */
  resident?: number;
  /**
   * Which page is evicted. The default is a module's policy, or else "clock". Under "optimal" each
   * run is made twice, the first time in silence.
   */
  replace?: PolicyName;
  /** The entries of the TLB for data, and of that for instructions: a power of two. The default is 4,096. */
  tlb?: number;
  /** Who runs the program. The default is 1000, so permissions apply. */
  uid?: number;
  /** That user's group. The default is 1000. */
  gid?: number;
  /** Supplementary groups. */
  groups?: readonly number[];
  /** IPC limits by name, such as `shmseg` or `msgmax`. The defaults are Linux's. */
  limits?: Readonly<Record<string, number>>;
  /** Picks a random schedule, and what `getrandom` gives; from 0 to 2³²-1. The default is round robin. */
  seed?: number;
  /** Gives each program that starts another layout of its memory, as Linux's randomisation does. `seed` varies them. */
  shuffleAddresses?: boolean;
  /** Stops the run after this many steps: syscalls, accesses, or hundreds of instructions. */
  maxSteps?: number;
  /**
   * Asked every few hundred steps, and whenever no process can run. When it says yes, the run ends
   * as "interrupted", and its report says where each process stood.
   */
  shouldStop?: (steps: number) => boolean;
  /** Faults to inject: rules as objects, or as `--inject` spells them. */
  inject?: readonly (InjectionRule | string)[];
  /** The programs that `execve` can start, by path. */
  programs?: Readonly<Record<string, Program>>;
  /**
   * Scripts for `/bin`, by name. Each gives way to a file, link or program that is given for its
   * path, and costs nothing until it is used. `kernlet/programs` has the shell and its utilities.
   */
  utilities?: Readonly<Record<string, Script>>;
  /**
   * More programs to start beside the first, in its process group. Each is given by its arguments,
   * of which the first is its path in the machine, or its name in `/bin`.
   */
  alongside?: readonly (readonly string[])[];
  /** The first working folder. If it is missing, it is made for the user. The default is `/`, which is root's. */
  cwd?: string;
  /** Files that the user owns from the start, by path; `null` makes a folder. */
  files?: Readonly<Record<string, string | Uint8Array | null>>;
  /** Symbolic links that the user owns from the start: by path, what each holds. */
  links?: Readonly<Record<string, string>>;
  /** The loader and libraries for dynamically linked programs. `hostSysroot` makes one. */
  sysroot?: Sysroot;
  /** Turns a binary's symbol into the name that reports show. The default leaves C++ names mangled. */
  demangle?: (symbol: string) => string;
  /** The program's environment. Nothing of the host's is in it. */
  env?: Readonly<Record<string, string>>;
  /**
   * Standard input: all of it, or a function that fills a buffer and returns how many bytes, 0 at
   * the end. The machine stands still while that runs, and it may throw `StreamError`. The
   * default is empty.
   */
  stdin?: string | Uint8Array | ((buffer: Uint8Array) => number);
  /**
   * Makes the console a terminal. Standard input is then typed on it, a line at a time as programs
   * ask for one, and is echoed to standard output.
   */
  tty?: boolean | TerminalOptions;
  /** Parts to add to the kernel, or to replace in it. */
  modules?: readonly Module[];
  /** Checks the invariants after every syscall, and every page fault but a swap-in. It is on if there are `modules`. */
  checkEverySyscall?: boolean;
  /** Takes output as it is written. The report then holds none. It may throw `StreamError`. */
  onOutput?: (descriptor: 1 | 2, bytes: Uint8Array) => void;
  /** Hears of every syscall, fault, signal, switch and exit. */
  onEvent?: (event: KernelEvent) => void;
  /** Hears of the same events, and can look at the machine at each. */
  watcher?: Watcher;
  /** Makes each access to shared memory an event too. */
  traceAccesses?: boolean;
}

/** Throws `UsageError` for an option out of range. */
export function checkOptions(options: MachineOptions): void {
  const { memory, uid, gid, groups = [], seed, maxSteps, tty, alongside = [] } = options;
  checkPaging(options);
  if (memory !== undefined && !(memory >= MIN_MEMORY && memory <= MAX_MEMORY)) {
    throw new UsageError(`memory must be from 64K to 2G, not ${memory} bytes`);
  }
  if (uid !== undefined) requireRange("uid", uid, 0, NO_ID - 1);
  if (gid !== undefined) requireRange("gid", gid, 0, NO_ID - 1);
  requireRange("the number of groups", groups.length, 0, MAX_GROUPS);
  for (const group of groups) requireRange("a group", group, 0, NO_ID - 1);
  const { rows = 0, columns = 0, descriptors = [1] } = typeof tty === "object" ? tty : {};
  requireRange("the terminal's rows", rows, 0, 0xffff);
  requireRange("the terminal's columns", columns, 0, 0xffff);
  if (!descriptors.includes(1) && !descriptors.includes(2)) {
    throw new UsageError("a terminal needs descriptor 1 or 2, to show what is typed");
  }
  if (!alongside.every((argv) => Array.isArray(argv) && argv[0])) {
    throw new UsageError('each program alongside is a list of arguments, such as ["client", "3"]');
  }
  if (seed !== undefined) requireRange("seed", seed, 0, 2 ** 32 - 1);
  if (maxSteps !== undefined) {
    requireRange("the step limit", maxSteps, 1, Number.MAX_SAFE_INTEGER);
  }
}

function checkPaging({ swap, resident, replace, tlb }: MachineOptions): void {
  if (swap !== undefined && swap !== 0 && !(swap >= PAGE_SIZE && swap <= MAX_SWAP)) {
    throw new UsageError(`swap must be 0, or from 4K to 4G, not ${swap} bytes`);
  }
  if (resident !== undefined) requireRange("resident", resident, 1, MAX_MEMORY / PAGE_SIZE);
  if (replace !== undefined && !POLICY_NAMES.includes(replace)) {
    throw new UsageError(
      `unknown policy "${replace}"; the policies are ${POLICY_NAMES.join(", ")}`,
    );
  }
  if (tlb === undefined) return;
  requireRange("the TLB's size", tlb, 1, MAX_TLB);
  if (tlb & (tlb - 1)) throw new UsageError(`the TLB's size must be a power of two, not ${tlb}`);
}
