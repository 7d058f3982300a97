// What an event does not say, and the kernel knows while it happens.

import type { Kernel } from "../../../kernel/kernel.ts";
import type { Subsystem } from "../../../kernel/module.ts";
import type { Process } from "../../../kernel/process/process.ts";
import type { Thread } from "../../../kernel/process/thread.ts";
import type { UserContext } from "../../../kernel/traps/context.ts";
import { valueOf } from "../../../lab/story/accesses.ts";
import { describeSwitch } from "../../../lab/story/narrator.ts";
import type { AddressSpace } from "../../../mm/address_space.ts";
import type { KernelEvent, Report, StackFrame } from "../../../mod.ts";
import type { Step } from "../client/viewed_run.ts";
import { type CallStack, callStackOf } from "./call_stack.ts";
import { describeEvent, kindOf, placeOf } from "./describe_event.ts";
import { findStuckThreads, type StuckThread } from "./stuck_threads.ts";

/** A C library's start-up has only events of these kinds, and makes none of these calls. */
const OF_START_UP = ["call", "error", "fault", "eviction", "swap-in", "switch"];
const AFTER_START_UP = /^(write|exit)/;

/** How many threads beside the running one get a step when a run is stopped. */
const MAX_STOPPED = 20;

/** Some bytes that the kernel has copied for a call. */
interface Copy {
  readonly space: AddressSpace;
  readonly access: "load" | "store";
  readonly address: number;
  size: number;
}

/** A kernel module that only looks. */
export class Observer implements Subsystem {
  readonly syscalls = [];
  /** Once the run has ended in a deadlock, who waits. */
  stuck: readonly StuckThread[] = [];
  /** The processes that have yet to reach their program's own code. */
  readonly #starting = new WeakSet<Process>();
  readonly #knownStacks = new Map<string, StackFrame[]>();
  /** The thread of the previous event. */
  #previous: Thread | undefined;
  /** The first copy since that event; or the first that stored, since that is what a call gives. */
  #copy: Copy | undefined;
  /** The stack of the process that ended last, from just before. */
  #lastStack: CallStack | undefined;

  /** @param onStop Hears of the threads that could go on when a run is stopped, the running one last. */
  constructor(
    private readonly kernel: Kernel,
    private readonly onStop: (step: Partial<Step>) => void,
  ) {
    const { memory, memory: { onCopy } } = kernel;
    memory.onCopy = (space, address, size, access, physical): void => {
      onCopy?.(space, address, size, access, physical);
      this.#noteCopy({ space, address, size, access });
    };
  }

  onSpawn(process: Process): void {
    this.#starting.add(process);
  }

  onExec(process: Process): void {
    this.#starting.add(process);
  }

  onExit({ pid }: Process): void {
    const { emit, running, deaths } = this.kernel;
    if (!emit) return;
    const death = deaths.at(-1)?.pid === pid ? deaths.at(-1) : undefined;
    this.#lastStack = callStackOf(running!, this.#knownStacks, death);
  }

  onRunEnd({ outcome }: Pick<Report, "outcome">): void {
    if (outcome === "deadlock") return void (this.stuck = findStuckThreads(this.kernel));
    // A loop may have gone on for long since the last event, and it is the loop that matters.
    const { running, threads } = this.kernel;
    const others = threads.values().filter((thread) =>
      thread !== running && thread.state === "runnable"
    );
    const stopped = [...others.take(MAX_STOPPED)];
    if (running?.state === "runnable") stopped.push(running);
    for (const thread of stopped) {
      this.onStop({ ...identify(thread), kind: "stop", text: "is here when the run stops" });
    }
  }

  /** What to change in an event's step, or add to it. It must hear of every event. */
  remarksOn(event: KernelEvent): Partial<Step> {
    const [previous, copy, thread] = [this.#previous, this.#copy, this.kernel.running!];
    this.#previous = thread;
    // A page can move in the middle of a call.
    if (!("slot" in event)) this.#copy = undefined;
    if (event.kind === "switch" && previous?.state === "runnable") {
      return describeHandOver(previous, event.pid, event.preempted !== undefined);
    }
    // A value reads as it does in a story.
    const text = event.kind === "access" &&
      describeEvent({ ...event, ...valueOf(thread, event.address, event.size) }).text;
    const isCopy = event.kind === "syscall" && copy?.space === thread.space;
    return {
      ...text && { text },
      place: placeOf(event) ??
        (isCopy ? { pid: thread.pid, address: copy.address, size: copy.size } : undefined),
      isStartUp: this.#isStartingUp(thread, event) || undefined,
    };
  }

  /** Where a thread stands, or stood when its process ended. */
  stackOf(tid: number): CallStack | undefined {
    const thread = this.kernel.threads.get(tid);
    if (thread && !thread.hasEnded) return callStackOf(thread, this.#knownStacks);
    return this.kernel.running!.process.isZombie ? this.#lastStack : undefined;
  }

  #noteCopy(copy: Copy): void {
    const first = this.#copy;
    const goesOn = first?.access === copy.access && first.address + first.size === copy.address;
    if (goesOn) first.size += copy.size;
    else if (!first || first.access === "load" && copy.access === "store") this.#copy = copy;
  }

  #isStartingUp({ process, context, hasEnded }: Thread, event: KernelEvent): boolean {
    const call = event.kind === "syscall" ? event.name : "";
    if (!this.#starting.has(process) || call.startsWith("execve")) return false;
    const goesOn = !hasEnded && OF_START_UP.includes(kindOf(event)) &&
      !AFTER_START_UP.test(call) && isBeforeOwnCode(context);
    if (!goesOn) this.#starting.delete(process);
    return goesOn;
  }
}

/** The compiler links some code in among the program's own. Its stack has no line, and does not end at `main`. */
function isBeforeOwnCode(context: UserContext): boolean {
  if (context.origin?.() === 0) return true;
  const frames = context.callStack?.() ?? [];
  return frames.at(-2)?.function === "__libc_start_main" && frames.at(-1)?.function === "_start" &&
    frames.every(({ line }) => line === 0);
}

/** A switch away from a thread that has not blocked is that thread's event, as in a story. */
function describeHandOver(thread: Thread, successor: number, wasPreempted: boolean): Partial<Step> {
  const who = { ...identify(thread), successor };
  if (thread.arrival?.mustWait()) {
    return { ...who, kind: "wait", text: `would have to wait, so pid ${successor} runs` };
  }
  const kind = wasPreempted ? "preemption" : "switch";
  return { ...who, kind, text: describeSwitch(successor, wasPreempted) };
}

function identify({ tid, pid }: Thread): Pick<Step, "pid" | "process"> {
  return { pid: tid, process: tid === pid ? undefined : pid };
}
