// How a subsystem plugs into the kernel, which never names it.

import type { Usage } from "../abi/structs.ts";
import type { MemoryObject } from "../mm/memory_object.ts";
import type { OpenFile } from "./fs/open_file.ts";
import type { Kernel } from "./kernel.ts";
import type { Process } from "./process/process.ts";
import type { Thread } from "./process/thread.ts";
import type { KernelReport, Leftover } from "./report/report.ts";
import type { ObjectView } from "./report/snapshot.ts";
import type { Statistics } from "./report/statistics.ts";
import type { Whose } from "./time/usage.ts";
import type { Syscall } from "./traps/syscall.ts";

/** Sets a subsystem up in a booting kernel. Its state lives in what it returns. */
export type KernelModule = (kernel: Kernel) => Subsystem;

/** A subsystem's calls, and the moments that it wants to hear of. */
export interface Subsystem {
  readonly syscalls: readonly Syscall[];
  /** Its files in `/proc`, by their path below it. */
  procFiles?(): Record<string, ProcFile>;
  /** A child of init exists, with no descriptors, and has not run yet. */
  onSpawn?(process: Process): void;
  /** The child exists, and has not run yet. */
  onFork?(parent: Process, child: Process): void;
  /** A thread exists, in a new process or in its creator's, and has not run yet. */
  onClone?(creator: Thread, thread: Thread): void;
  /** The new program is in place, and has not run yet. `caller` goes on as the process's leader. */
  onExec?(process: Process, caller: Thread): void;
  /** A thread has another effective user or group. */
  onIdentityChange?(thread: Thread): void;
  /** A thread is ending, or leaving its program for another. Its memory is still there. */
  onLeaveMemory?(thread: Thread): void;
  /** A thread is ending for good. It is still the parent of its children. */
  onThreadExit?(thread: Thread): void;
  /** The process is ending, by any cause. Its memory is still there. */
  onExit?(process: Process): void;
  /** A zombie is being forgotten. `waiter` is its parent, if that has waited for it. */
  onReap?(zombie: Process, waiter: Process | undefined): void;
  /** The counts in `struct rusage`. */
  usage?(thread: Thread, whose: Whose): Usage;
  /** The counts so far, for the report. */
  statistics?(): Statistics;
  /** The living process that is to have the children of one that has ended, if not init. */
  adopterFor?(process: Process): Process | undefined;
  /** A process's controlling terminal, if it has one: its device number, and the group in its foreground. */
  terminalOf?(process: Process): { device: number; foreground: number } | undefined;
  /** A signal has become pending for a process or for one of its threads, blocked or not. */
  onSignalPending?(process: Process): void;
  /** A process that ignored a signal no longer does. */
  onSignalUnignored?(process: Process, signal: number): void;
  /** The wall clock has been set. Timers that wait for a date have moved, and not fired yet. */
  onClockSet?(): void;
  /** The open files that it keeps open, once for each use, for the invariant check. */
  heldFiles?(): Iterable<OpenFile>;
  /** For how many signals its timers keep room in the quota, for the invariant check. */
  reservedSignals?(): number;
  /** The memory objects that it keeps alive by name, for the invariant check. */
  namedMemory?(): Iterable<MemoryObject>;
  /** The segment with an id, for an injected bit flip. */
  segment?(id: number): { memory: MemoryObject; size: number } | undefined;
  /** Throws `KernelPanic` if its own invariants are broken. */
  check?(): void;
  /** The objects that outlive their processes, for the report. */
  leftovers?(): Leftover[];
  /** The same objects in more detail, for a snapshot. */
  objects?(): ObjectView[];
  /** The run is over. Whatever is left of it is still there. */
  onRunEnd?(report: KernelReport): void;
  /** Releases those objects, once every process is gone. */
  shutDown?(): void;
}

/** A file whose text is made when it is read. */
export interface ProcFile {
  read(): string;
  /** Takes the text of one write. Returns 0 or a negated errno. */
  write?(text: string): number;
}
