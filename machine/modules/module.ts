// What a user's module can add to a kernel, or replace in it.

import type { FrameAllocator } from "../../mm/frame_allocator.ts";
import type { Access } from "../../mm/mmu.ts";
import type { Resolution } from "../../mm/page_fault.ts";
import type { PageEntry, ReplacementPolicy } from "../../mm/swap/policy.ts";
import type { Caller } from "./caller.ts";

/** Called at each boot, so its variables start afresh in every run. */
export type Module = (machine: { readonly frameCount: number }) => ModuleParts;

/** The parts that a module brings. Of two modules with the same part, the later wins. */
export interface ModuleParts {
  /** Syscalls by name. The name of an existing call replaces it. */
  syscalls?: Readonly<Record<string, ModuleSyscall>>;
  /** Replaces the frame allocator. */
  allocator?: FrameAllocator;
  /** Replaces round robin. */
  scheduler?: Scheduler;
  /** Picks the pages to evict, unless the option `replace` names a built-in policy. It turns swap on. */
  replacement?: ReplacementPolicy;
  /** Hears of each page fault once it has been handled, those that the kernel takes in copying too. */
  onPageFault?(fault: HandledFault): void;
  /** Hears of a new process. */
  onFork?(parent: number, child: number): void;
  /** Hears of the end of a process, by any cause. */
  onExit?(pid: number): void;
  /** The module's own invariants. It throws `KernelPanic` if one is broken. */
  check?(): void;
}

/** A page fault, and what came of it. */
export interface HandledFault {
  /** The process that was running. */
  readonly pid: number;
  /** The exact address. */
  readonly address: number;
  /** What was tried. */
  readonly access: Access;
  /** How it ended. */
  readonly resolution: Resolution;
  /** While the module is being told: the entry for any address of that process, if it has one. */
  pageEntry(address: number): PageEntry | undefined;
}

/** A syscall. What it leaves out, it takes from the call that it replaces. */
export interface ModuleSyscall {
  /** Needed for a name that Linux lacks. It must be one that no other call has. */
  number?: number;
  /** Its arguments in order, each with how a register becomes its value. */
  args?: Readonly<Record<string, "int" | "size" | "address">>;
  /** Makes the trace show a success in hexadecimal. */
  returns?: "address";
  /** The errors that even a correct call can meet. `sweep` tries each. */
  transientErrors?: readonly number[];
  /** Returns the result or a negated errno. A handler that may sleep is a generator. */
  handler(caller: Caller, ...args: number[]): number | Generator<unknown, number, never>;
}

/** A runnable thread, as a scheduler sees it. */
export interface Runnable {
  /** Its process. */
  readonly pid: number;
  /** Its own id. A process's first thread has the process's. */
  readonly tid: number;
  /** The steps that it has run. */
  readonly steps: number;
}

/**
 * Picks who runs: one of `ready`, which lists the longest waiting first, or `current` if there is
 * one. It is asked after each syscall and when a turn of 1,000 steps is over, if there is a choice.
 */
export type Scheduler = (
  ready: readonly Runnable[],
  current: Runnable | undefined,
  turnOver: boolean,
) => Runnable;
