// Turns users' modules into parts of a kernel.

import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { Segments } from "../../ipc/shm/segments.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { KernelModule } from "../../kernel/module.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Chooser, Task } from "../../kernel/scheduling/chooser.ts";
import type { Blocking, WaitQueue } from "../../kernel/scheduling/wait.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { NO_RETURN, type Syscall } from "../../kernel/traps/syscall.ts";
import { requireRange, UsageError } from "../../kernel/usage_error.ts";
import type { FrameAllocator } from "../../mm/frame_allocator.ts";
import { KernelPanic } from "../../mm/panic.ts";
import type { PageEntry, ReplacementPolicy } from "../../mm/swap/policy.ts";
import { GuardedAllocator } from "./guarded_allocator.ts";
import { KernelCaller, pageEntryOf } from "./kernel_caller.ts";
import type { Module, ModuleParts, ModuleSyscall, Scheduler } from "./module.ts";
import { startModule } from "./start_module.ts";

const ARGUMENT_TYPES = { int: arg.int, size: arg.size, address: arg.address };
const MAX_NUMBER = 1023;

/** What users' modules come to, for one run. */
export interface PluggedIn {
  readonly allocator?: FrameAllocator;
  readonly chooser?: Chooser;
  readonly replacement?: ReplacementPolicy;
  readonly modules: readonly KernelModule[];
  /** Every syscall's number, with those that the modules add. */
  readonly numbers: Readonly<Record<string, number>>;
}

/** Starts the modules. Throws `UsageError` for one that is not well formed. */
export function plugIn(modules: readonly Module[], frameCount: number): PluggedIn {
  if (modules.length === 0) return { modules: [], numbers: SYSCALL_NUMBERS };
  const all = modules.map((module) => startModule(module, frameCount));
  const allocator = all.findLast((parts) => parts.allocator)?.allocator;
  const scheduler = all.findLast((parts) => parts.scheduler)?.scheduler;
  const numbers = all.reduce(withNumbers, SYSCALL_NUMBERS);
  const channels = new WeakMap<object, WaitQueue>();
  return {
    allocator: allocator && new GuardedAllocator(allocator, frameCount),
    chooser: scheduler && chooserOf(scheduler),
    replacement: all.findLast((parts) => parts.replacement)?.replacement,
    numbers,
    modules: all.map((parts): KernelModule => (kernel) => {
      if (parts.onPageFault) tellOfFaults(kernel, parts);
      return {
        syscalls: Object.entries(parts.syscalls ?? {}).map(([name, declared]) =>
          syscallOf(kernel, channels, name, declared)
        ),
        onFork: parts.onFork &&
          ((parent, child) =>
            inModule(kernel, channels, () => parts.onFork!(parent.pid, child.pid))),
        onExit: parts.onExit && (({ pid }) => inModule(kernel, channels, () => parts.onExit!(pid))),
        check: () => parts.check?.(),
      };
    }),
  };
}

function tellOfFaults(kernel: Kernel, parts: ModuleParts): void {
  const earlier = kernel.memory.onFault;
  kernel.memory.onFault = (space, address, access, resolution) => {
    earlier?.(space, address, access, resolution);
    // The first program takes faults as it is loaded, before it has a process.
    const pid = kernel.running?.pid ?? kernel.lastPid + 1;
    const pageEntry = (at: number): PageEntry | undefined => pageEntryOf(pid, space, at);
    parts.onPageFault!({ pid, address, access, resolution, pageEntry });
  };
}

function withNumbers(
  known: Readonly<Record<string, number>>,
  { syscalls = {} }: ModuleParts,
): Readonly<Record<string, number>> {
  const numbers = { ...known };
  for (const [name, { number, args = {}, handler }] of Object.entries(syscalls)) {
    const refuse = (why: string): never => {
      throw new UsageError(`the module's syscall ${name} ${why}`);
    };
    if (!/^[a-z_]\w*$/i.test(name) || name === "all" || name === "frame") {
      refuse("needs another name");
    }
    if (typeof handler !== "function") refuse("needs a handler");
    const types = Object.values(args);
    if (types.length > 6 || types.some((type) => !Object.hasOwn(ARGUMENT_TYPES, type))) {
      refuse('takes at most six arguments, each "int", "size" or "address"');
    }
    if (Object.hasOwn(numbers, name)) {
      if (number !== undefined && number !== numbers[name]) {
        refuse(`has the number ${numbers[name]} already`);
      }
      continue;
    }
    requireRange(
      `the number of the module's syscall ${name}`,
      number ?? refuse("needs a number, such as 500"),
      0,
      MAX_NUMBER,
    );
    const owner = Object.keys(numbers).find((other) => numbers[other] === number);
    if (owner) refuse(`cannot have the number ${number}, which is ${owner}'s`);
    numbers[name] = number!;
  }
  return numbers;
}

function syscallOf(
  kernel: Kernel,
  channels: WeakMap<object, WaitQueue>,
  name: string,
  declared: ModuleSyscall,
): Syscall {
  const replaced = kernel.syscalls[kernel.numbers[name]];
  const { segments } = kernel.subsystems.find((subsystem) => "segments" in subsystem) as {
    segments: Segments;
  };
  const { args, returns = replaced?.returns, transientErrors } = declared;
  return {
    name,
    args: args
      ? Object.entries(args).map(([name, type]) => ARGUMENT_TYPES[type](name))
      : replaced?.args ?? [],
    returns,
    transientErrors: transientErrors ?? replaced?.transientErrors,
    canMeet: args || transientErrors ? undefined : replaced?.canMeet,
    fail: args ? undefined : replaced?.fail,
    *handler(thread: Thread, ...values: unknown[]): Blocking {
      const outcome = inModule(kernel, channels, () =>
        declared.handler(
          new KernelCaller(thread, segments, channels, replaced),
          ...values as number[],
        ));
      const result = typeof outcome === "object" && outcome && Symbol.iterator in outcome
        ? yield* resumeInModule(kernel, channels, outcome as Blocking)
        : outcome;
      if (Number.isSafeInteger(result) || result === NO_RETURN) return result;
      throw new KernelPanic(
        `the module's ${name} returns ${result}, and not a result or a negated errno`,
      );
    },
  };
}

/** Runs a module's code. Nothing is known of its state, so all such code counts as holding one lock. */
function inModule<T>({ tracer, footprint, running }: Kernel, lock: object, code: () => T): T {
  footprint?.touchesAll();
  tracer?.acquire(running!, lock);
  const result = code();
  tracer?.release(running!, lock);
  return result;
}

/** The same for each stretch of a handler between its waits. */
function* resumeInModule(kernel: Kernel, lock: object, blocking: Blocking): Blocking {
  const handler = blocking[Symbol.iterator]();
  let step = inModule(kernel, lock, () => handler.next());
  while (!step.done) {
    const wakeup = yield step.value;
    step = inModule(kernel, lock, () => handler.next(wakeup));
  }
  return step.value;
}

function chooserOf(scheduler: Scheduler): Chooser {
  return {
    eager: false,
    chooseThread(
      ready: readonly Task[],
      current: Task | undefined,
      turnOver: boolean,
    ): Task {
      // A copy, so that it may be sorted in place.
      const next = scheduler([...ready], current, turnOver) as Task;
      if (next && (next === current || ready.includes(next))) return next;
      throw new KernelPanic(
        `the scheduler picks ${
          next?.tid ? `pid ${next.tid}` : next
        }, which is neither ready nor current`,
      );
    },
  };
}
