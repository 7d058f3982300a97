// The border between the kernel and a userland. The kernel resumes a context and gets back a trap;
// it does not know whether a script or a CPU is behind it.

import type { AllocatorName } from "../../abi/allocators.ts";
import type { Sigaction, SignalStack } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Access } from "../../mm/mmu.ts";
import type { Range } from "../../mm/page_table.ts";
import type { RegularFile } from "../fs/regular_file.ts";
import type { Outside } from "../outside.ts";
import type { Credentials } from "../process/credentials.ts";
import type { Tracer } from "../scheduling/tracer.ts";
import type { AlternateStack } from "../signals/alternate_stack.ts";
import type { SignalInfo } from "../signals/signal_info.ts";
import type { Clock } from "../time/clock.ts";

/** What a register holds when a syscall is made. */
export type Word = number | bigint;

/** An access that has been made. */
export interface MemoryStep {
  /** An update reads and writes in one step. */
  readonly kind: "load" | "store" | "update";
  readonly address: number;
  readonly size: number;
  /** What is there afterwards. Of an odd size or more than 8 bytes, only a hash. */
  readonly value: Word;
  /** Whether another process can reach it. */
  readonly shared: boolean;
}

/** Why user code stopped running. */
export type Trap =
  | { kind: "syscall"; number: number; args: readonly Word[] }
  /** The MMU refused an access. It runs again at the next resume. */
  | { kind: "fault"; address: number; access: Access }
  /** The turn is used up, or the last access was one that another process could see. */
  | { kind: "preemption" }
  /** The kernel asked to hear of the last access. It may be a preemption point as well. */
  | { kind: "watched"; step: MemoryStep; preempts: boolean }
  /** The next access is one of `PreemptionPoints.waiting`. It runs at the next resume. */
  | { kind: "arrival"; address: number; size: number }
  /** The CPU refused an instruction. It runs again at the next resume. */
  | { kind: "exception"; signal: number; code: number; address: number; reason: string }
  /** An uncaught exception: the process cannot go on. */
  | { kind: "abort"; stack: string; location?: SourceLocation }
  /** `Outside.mustStop` said so, in the middle of user code. The context is never resumed again. */
  | { kind: "stop" };

/**
 * In a search, the preemption points are syscalls, atomic accesses, and all accesses to shared
 * mappings; and in a binary these too, which the search learns as it goes.
 */
export interface PreemptionPoints {
  /** The instructions whose accesses have raced with another thread's. */
  readonly racing: readonly number[];
  /** The instructions with which the C library waits at a lock, a join or a semaphore, each with its executable's
   * tag added. They have a point before them too. */
  readonly waiting: readonly number[];
  /** In each thread's stack, the lowest address that another thread has touched. Below it nothing is watched. */
  readonly lentStacks: readonly number[];
  /** The addresses of the 32-bit words that signal handlers have read. A store to one is a point. */
  readonly handlerLoads: readonly number[];
  /** Those of the words that they have written. Any access to one is a point. */
  readonly handlerStores: readonly number[];
}

/** How long user code may run. */
export interface Turn {
  /** User code counts its steps here. */
  readonly clock: Clock;
  readonly outside: Pick<Outside, "mustStop">;
  /** Trap when the clock reaches this step. */
  endStep: number;
  /** Whether each shared access is a preemption point. */
  contended: boolean;
  /** Whether another thread may have run since this one last did. */
  afterSwitch: boolean;
  /** Which accesses the kernel wants to hear of. */
  watched: "none" | "shared" | "all";
  readonly points: PreemptionPoints | undefined;
  readonly tracer: Tracer | undefined;
  /** If set, a binary asks this at each call of an allocator function after its start-up. */
  readonly refusesAllocation: ((allocator: AllocatorName) => boolean) | undefined;
  /** Whether the thread has already stopped before what it does next. */
  hasArrived: boolean;
}

/** A place in a program's source. */
export interface SourceLocation {
  /** The file's path. */
  file: string;
  /** The line, counted from 1; 0 in a binary without debug information. */
  line: number;
  /** In a binary, the function. */
  function?: string;
  /** The file name of the shared library that it is in. */
  library?: string;
  /** When this is in a helper or a library, the program's own line that called it. */
  caller?: SourceLocation;
}

/** One call of a call stack. A function that has no name goes by its address in its file. */
export interface StackFrame extends SourceLocation {
  /** In a very deep stack, how many frames were left out after this one. */
  omitted?: number;
}

/** Where a child's registers differ from its parent's. */
export interface ChildStart {
  /** Its stack pointer, or 0 for the same. */
  readonly stack: number;
  /** Its thread pointer. */
  readonly tls: bigint | undefined;
}

/** The kernel's part of a signal frame. A handler may change it before it returns. */
export interface SavedSignalState {
  readonly mask: bigint;
  readonly stack: SignalStack;
}

/** The user side of a thread: its registers, or its generators. */
export interface UserContext {
  readonly stackPointer: number;
  resume(turn: Turn): Trap;
  /** Gives a syscall its result. Without one, the next resume makes the call again. */
  finishSyscall(result: number): void;
  /** The context of a child in `space`, or `undefined` if this one cannot be copied now. */
  fork(start: ChildStart): ((space: AddressSpace) => UserContext) | undefined;
  /** Makes the next resume run a handler. False if the handler or the stack is bad. */
  enterHandler(
    action: Sigaction,
    info: SignalInfo,
    savedMask: bigint,
    stack: AlternateStack,
  ): boolean;
  /** Returns from the handler, and gives back what its frame holds; `undefined` if there is none. */
  leaveHandler(): SavedSignalState | undefined;
  /** Where the program stands. It may be slow. */
  location(): SourceLocation | undefined;
  /** Every call that it is inside of, the innermost first. It may be slow. */
  callStack?(): StackFrame[];
  /**
   * In a binary, the address of the program's own instruction that is responsible for what the
   * thread does now: inside the C or C++ library, that of the call.
   */
  origin?(): number;
  /** Quickly tells one place from another, by the program's own innermost calls: in a binary, their addresses. */
  callSite(): string[];
  /** Whether a binary is in its loader or its C library's start-up. It knows only under `refusesAllocation`. */
  isStartingUp?(): boolean;
  /** In a binary, whether symbols say where its `malloc` is, or will once its libraries are loaded. */
  readonly namesAllocator?: boolean;
  /** Whether a binary has been seen above a signal handler's frames that it never returned from. */
  readonly hasJumpedOut?: boolean;
  /** In a binary, an address in the stack that the thread started on. */
  readonly ownStack?: number;
  /** In a binary, a multiple of 2³⁹. With it added, an instruction's address is unlike other executables'. */
  readonly tag?: number;
  /** Whether a binary's debug information puts an instruction inside an atomic operation. It may be slow. */
  isAtomicAt?(pc: number): boolean;
  /** The name of the variable at an address, if the program has a table of them. */
  variableAt?(address: number): string | undefined;
  /** Where the bytes are that a C library holds back from descriptor 1, if it does. It may be slow. */
  bufferedOutput?(): Range | undefined;
}

/** A file, and the absolute path that it was found at. */
export interface NamedFile {
  readonly inode: RegularFile;
  readonly path: string;
}

/** What a program is started with. */
export interface Launch {
  /** The path that it was asked for by. */
  readonly name: string;
  /** Where that file has a `#!` line, the path of the interpreter that runs in its place. */
  readonly interpreter?: string;
  readonly argv: readonly string[];
  /** `NAME=VALUE` strings. */
  readonly environment: readonly string[];
  readonly credentials: Credentials;
  /** `RLIMIT_STACK`, if it is not the default. */
  readonly stackLimit?: number;
  /** The loader that the program asked for. */
  readonly loader?: NamedFile;
  /** The kernel's syscall numbers, for a program that calls by name. */
  readonly numbers: Readonly<Record<string, number>>;
  /** The machine's seeded random numbers. */
  readonly random: () => number;
}

/** A program in any format. */
export interface Executable {
  /** Sets up an empty address space, or gives a negated errno. */
  (space: AddressSpace, launch: Launch): UserContext | number;
  /** The path of another file that must be loaded with it, and that starts in its place. */
  readonly loader?: string;
}
