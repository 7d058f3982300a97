// One process of a script, as the kernel sees it. Where a CPU has registers, this has a stack of
// generators: the script's body, and above it any signal handlers that are running.

import { PROT_READ, PROT_WRITE } from "../../abi/mman.ts";
import type { Sigaction, SignalStack } from "../../abi/structs.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { SignalInfo } from "../../kernel/signals/signal_info.ts";
import type {
  Executable,
  SavedSignalState,
  SourceLocation,
  StackFrame,
  Trap,
  Turn,
  UserContext,
} from "../../kernel/traps/context.ts";
import { UsageError } from "../../kernel/usage_error.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { STACK } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import { whyNotRunnable } from "./misuse.ts";
import { type Steps, TRAPPED } from "./operation.ts";
import { Runtime } from "./runtime.ts";
import { STACK_BOTTOM } from "./stack.ts";
import {
  currentLines,
  currentLocation,
  currentStack,
  describeException,
  textOf,
} from "./stack_trace.ts";
import type { Sys } from "./sys/sys.ts";

/** A program, or the body of a child. What it returns is its exit status; nothing means 0. */
export type Script = (sys: Sys) => Generator<unknown, number | void, unknown>;

/** A script's signal handler. When it returns, what it interrupted goes on. */
export type SignalHandler = (sys: Sys, info: SignalInfo) => Generator<unknown, unknown, unknown>;

/** The stack that a running handler takes, so that handlers cannot nest for ever. */
const SIGNAL_FRAME_SIZE = 1024;

/** The body of a process, or one run of a handler. */
interface Frame {
  readonly start: () => unknown;
  steps?: Steps<unknown>;
  /** The result of the syscall that it is suspended in. */
  result?: number;
  /** What to restore when a handler returns. */
  readonly saved?: SavedSignalState & { stackPointer: number };
}

/** Makes a script startable by the kernel. `name` is for the error if it is no script. */
export function scriptExecutable(script: Script, name: string, locateCalls: boolean): Executable {
  const problem = whyNotRunnable(script);
  if (problem) throw new UsageError(`${name} ${problem}`);
  return (space, launch) => {
    const protection = PROT_READ | PROT_WRITE;
    const error = space.map({ start: STACK_BOTTOM, end: USER_END, protection, region: STACK });
    return error || new ScriptTask(new Runtime(launch, locateCalls), space, script);
  };
}

/** A script's process. */
export class ScriptTask implements UserContext {
  errno = 0;
  stackPointer: number = USER_END;
  /** Signal handlers, by the address that stands for each in `struct sigaction`. */
  handlers: Map<number, SignalHandler> = new Map();
  /** What the child will run, while `sys.fork` is making its call. */
  childBody: Script | undefined;
  turn!: Turn;
  /** Left by the operation that has just suspended. */
  trap!: Trap;
  /** While set, a resumed operation only calls this, with the script's own frames on the stack. */
  probe: (() => void) | undefined;
  /** Set once the process has ended in the middle of its JavaScript, which is then unwound. */
  ending: { readonly trap: Trap; readonly location: SourceLocation | undefined } | undefined;
  #frame: Frame;
  readonly #interrupted: Frame[] = [];

  constructor(readonly runtime: Runtime, readonly space: AddressSpace, body: Script) {
    this.#frame = { start: () => body(runtime.sys) };
  }

  resume(turn: Turn): Trap {
    const { runtime } = this;
    const frame = this.#frame;
    runtime.task = this;
    this.turn = turn;
    const { monitor } = runtime;
    // A script may run a machine of its own.
    const outer = monitor?.task;
    let step: IteratorResult<unknown, unknown> | undefined;
    try {
      monitor?.enter(this);
      frame.steps ??= asGenerator(frame.start());
      step = frame.steps?.next();
    } catch (thrown) {
      if (this.ending) return this.ending.trap;
      runtime.noteThrown(thrown);
      runtime.throwIfMisused();
      return { kind: "abort", ...describeException(thrown) };
    } finally {
      monitor?.enter(outer);
    }
    if (this.ending) return this.ending.trap;
    runtime.throwIfMisused();
    if (!step) {
      throw new UsageError(
        "a script, a child or a handler must be a generator function (function*)",
      );
    }
    if (step.value === TRAPPED) return this.trap;
    monitor?.checkResult(step.value);
    if (step.done) {
      return frame.saved ? syscall("rt_sigreturn") : syscall("exit_group", exitStatus(step.value));
    }
    throw new UsageError(`a script yielded ${textOf(step.value)}; only yield* of a sys call works`);
  }

  /** Makes `trap` the process's last, whatever its JavaScript goes on to do. */
  end(trap: Trap, location: SourceLocation | undefined): void {
    this.ending = { trap, location };
  }

  /** Ends the process from the middle of its JavaScript, where there is no `yield*`. */
  exit(status: number, location: SourceLocation | undefined): never {
    this.runtime.throwIfMisused();
    if (!Number.isSafeInteger(status)) throw new TypeError("an exit status is a whole number");
    this.end(syscall("exit_group", status), location);
    throw new Error("this process has ended");
  }

  /** Tries a generator that nothing else will run: does it give a value before it uses `sys`? */
  yieldsData(generator: Steps<unknown>): boolean {
    const { probe } = this;
    this.probe = () => {};
    try {
      const { done, value } = generator.next();
      return !done && value !== TRAPPED;
    } catch {
      return false;
    } finally {
      this.probe = probe;
    }
  }

  finishSyscall(result: number): void {
    this.#frame.result = result;
  }

  takeResult(): number | undefined {
    const { result } = this.#frame;
    this.#frame.result = undefined;
    return result;
  }

  fork(): ((space: AddressSpace) => UserContext) | undefined {
    const body = this.childBody;
    this.childBody = undefined;
    // A generator cannot be copied, so a raw clone, which names no body, cannot work.
    return body && ((space) => {
      const child = new ScriptTask(this.runtime, space, body);
      child.errno = this.errno;
      child.handlers = new Map(this.handlers);
      return child;
    });
  }

  enterHandler(
    { handler: address }: Sigaction,
    info: SignalInfo,
    mask: bigint,
    stack: SignalStack,
  ): boolean {
    const handler = this.handlers.get(address);
    const { stackPointer } = this;
    if (!handler || stackPointer - SIGNAL_FRAME_SIZE < STACK_BOTTOM) return false;
    this.stackPointer -= SIGNAL_FRAME_SIZE;
    this.#interrupted.push(this.#frame);
    this.#frame = {
      start: () => handler(this.runtime.sys, { ...info }),
      saved: { mask, stack, stackPointer },
    };
    return true;
  }

  leaveHandler(): SavedSignalState | undefined {
    const { saved } = this.#frame;
    if (!saved) return undefined;
    this.stackPointer = saved.stackPointer;
    this.#frame = this.#interrupted.pop()!;
    return saved;
  }

  location(): SourceLocation | undefined {
    return this.ending ? this.ending.location : this.#lookAtStack(currentLocation);
  }

  callSite(): string[] {
    return this.ending ? [] : this.#lookAtStack(currentLines) ?? [];
  }

  /** Every call of the script's that it is inside of, the innermost first. See `currentStack`. */
  frames(known: Map<string, StackFrame[]>): StackFrame[] {
    return this.ending ? [] : this.#lookAtStack(() => currentStack(known)) ?? [];
  }

  #lookAtStack<T>(look: () => T): T | undefined {
    let seen: T | undefined;
    this.probe = () => seen = look();
    this.runtime.task = this;
    [...this.#interrupted, this.#frame].findLast(({ steps }) => steps)?.steps?.next();
    this.probe = undefined;
    return seen;
  }
}

/** Whether a value is what a call of a generator function gives. */
export function isGenerator(value: unknown): value is Steps<unknown> {
  return Object.prototype.toString.call(value) === "[object Generator]";
}

function asGenerator(value: unknown): Steps<unknown> | undefined {
  return isGenerator(value) ? value : undefined;
}

function syscall(name: "exit_group" | "rt_sigreturn", ...args: number[]): Trap {
  return { kind: "syscall", number: SYSCALL_NUMBERS[name], args };
}

function exitStatus(returned: unknown = 0): number {
  if (Number.isSafeInteger(returned)) return returned as number;
  throw new UsageError(`a script returned ${textOf(returned)}; an exit status is a whole number`);
}
