// Tells syscalls: those that threads meet by, in the program's own terms where it has any.

import { EAGAIN, ETIMEDOUT } from "../../abi/errno.ts";
import { nameOfPlace } from "../../kernel/report/access.ts";
import type { CallText, KernelEvent } from "../../kernel/report/events.ts";
import { describeEvent } from "../../kernel/report/format_event.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { LibraryCall, LibraryCalls } from "./library_calls.ts";
import { type Remark, useOf } from "./line.ts";
import type { Primitives } from "./primitives.ts";
import { SemaphoreSets } from "./semaphore_sets.ts";
import { keyOf } from "./sync_objects.ts";
import type { Resource, Waits } from "./waits.ts";

/** These are told as the trace shows them. */
const TELLING = /^(sem|msg|mq_timed|flock|futex_)/;
/** When one of these fails, it is often because another program has not come yet, or has left. */
const MEETING = /^(shm|semget|msgget|mq_open|connect)/;
/** These reach something outside the process, and may explain what no access does. */
const ASIDE =
  /^(p?(read|write)|open|unlink|rename|mkdir|link|symlink|newfstatat|statx|faccess|lseek|ftruncate|fcntl|close|send|recv|accept|bind|listen|wait|setpgid|setsid)/;
const SLEEP = /nanosleep$/;
const KILL = /^t?g?kill$/;
/** The C library keeps these signals for itself. */
const LIBRARY_SIGNAL = /^(3[23]|SIGRTMIN(\+1)?)$/;

type Ended = KernelEvent & { kind: "syscall" };

/** Follows the syscalls of one run. */
export class Calls {
  readonly #sets: SemaphoreSets;
  /** Whether time has jumped while a thread could run. From then on, the end of a sleep is news. */
  hasSkippedTime = false;

  constructor(
    private readonly waits: Waits,
    private readonly primitives: Primitives,
    private readonly library: LibraryCalls,
  ) {
    this.#sets = new SemaphoreSets(waits);
  }

  /** A call must wait. If it has begun to, `reason` is the kernel's. */
  wait(task: Task, call: CallText, reason?: string): Remark | undefined {
    const { name, args } = call;
    if (name === "futex") return this.#futexWait(task, call);
    if (/^sem(timed)?op$/.test(name)) return this.#sets.wait(task, call);
    if (!TELLING.test(name) && reason !== "a signal") return undefined;
    const words = TELLING.test(name)
      ? `waits in ${name}(${args.join(", ")})`
      : "waits for a signal";
    return this.waits.begin(task, words);
  }

  /** A call has ended. */
  finish(task: Task, call: Ended): Remark | undefined {
    const { name, args, result, injected } = call;
    if (name === "futex") return this.#futexEnd(task, call);
    this.waits.delete(task.tid);
    // An injection has a line of its own.
    if (injected) return undefined;
    const hasFailed = typeof result === "number" && result < 0;
    const plain = /^sem(op|timedop|ctl)$/.test(name) && typeof result === "number" &&
      this.#sets.finish(task, call, result);
    if (plain) return plain;
    if (KILL.test(name) && !hasFailed) return sending(task, call);
    if (SLEEP.test(name) && this.hasSkippedTime && result === 0) {
      return { kind: "upset", what: "wakes from its sleep" };
    }
    const what = (): string => describeEvent(call);
    if (KILL.test(name) || (hasFailed && MEETING.test(name))) {
      return { kind: "upset", what: what() };
    }
    if (MEETING.test(name) || ASIDE.test(name)) {
      const isOutput = /^(write|newfstat)/.test(name) && (args[0] === "1" || args[0] === "2");
      if (isOutput || task.context.origin?.() === 0) return undefined;
      return { kind: "aside", what: what() };
    }
    if (!TELLING.test(name)) return undefined;
    return { kind: "sync", what: what(), touch: useOf(`${name.slice(0, 3)} ${args[0]}`, task.tid) };
  }

  /** A process has ended. */
  exit(pid: number): void {
    this.#sets.undo(pid);
  }

  #futexWait(task: Task, { args: [word, command, value] }: CallText): Remark | undefined {
    const call = this.library.of(task, command);
    if (isJoin(call, command, value)) {
      return this.waits.begin(task, `waits for pid ${value} to end`);
    }
    if (!isDirect(call)) return this.primitives.wait(task, Number(word), call);
    const futex = futexAt(task, word);
    return this.waits.begin(task, `waits on ${futex.name}`, futex);
  }

  #futexEnd(task: Task, event: Ended): Remark | undefined {
    const { args: [word, command, value], result } = event;
    const wait = this.waits.get(task.tid);
    if (result === -ETIMEDOUT) {
      this.waits.delete(task.tid);
      return { kind: "upset", what: wait ? `times out while it ${wait.words}` : "times out" };
    }
    const call = this.library.of(task, command);
    if (isDirect(call)) {
      const futex = futexAt(task, word);
      return this.waits.act(task, directFutex(event, futex.name), futex);
    }
    if (call.purpose === "mutex" && command.includes("LOCK_PI") && result === 0) {
      return this.primitives.handOver(task, Number(word), !command.includes("UNLOCK"));
    }
    // A wait for one of the library's objects goes on until the thread is seen to have it.
    if (!wait || wait.resource || !command.includes("WAIT")) return undefined;
    this.waits.delete(task.tid);
    return isJoin(call, command, value) && result !== "interrupted"
      ? { kind: "sync", what: `joins pid ${value}` }
      : undefined;
  }
}

/** Whether the program makes the call itself. */
function isDirect({ purpose }: LibraryCall): boolean {
  return purpose === "own" || purpose === "data";
}

/** Where there is no name to go by, a join is a shared wait on a word that holds an id. A semaphore's is 0. */
function isJoin({ purpose }: LibraryCall, command: string, value: string): boolean {
  return purpose === "join" ||
    (purpose === "unknown" && command === "FUTEX_WAIT_BITSET|FUTEX_CLOCK_REALTIME" &&
      Number(value) > 0);
}

function futexAt(task: Task, word: string): Resource {
  const address = Number(word) || 0;
  return {
    key: keyOf(task, address),
    name: `the futex at ${nameOfPlace(task, address)}`,
    holders: new Set(),
  };
}

function directFutex(event: Ended, futex: string): string {
  const { args: [, command], result } = event;
  if (/^FUTEX_WAKE(_BITSET)?\b/.test(command) && typeof result === "number" && result >= 0) {
    return `wakes ${
      result === 0 ? "nobody" : result === 1 ? "1 waiter" : `${result} waiters`
    } on ${futex}`;
  }
  if (!/^FUTEX_WAIT(_BITSET)?\b/.test(command)) return describeEvent(event);
  if (result === -EAGAIN) return `does not wait, since ${futex} has changed`;
  return result === 0 ? `is woken on ${futex}` : describeEvent(event);
}

/** A signal to oneself, as from `abort`, is told when it lands. */
function sending({ tid }: Task, { args }: CallText): Remark | undefined {
  const [target, signal] = [Number(args.at(-2)), args.at(-1)!];
  if (target === tid || signal === "0" || LIBRARY_SIGNAL.test(signal)) return undefined;
  const whom = target > 0
    ? `pid ${target}`
    : target === 0
    ? "its group"
    : target === -1
    ? "everyone"
    : `group ${-target}`;
  return { kind: "upset", what: `sends ${signal} to ${whom}` };
}
