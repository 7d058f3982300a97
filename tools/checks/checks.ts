// What an instrumented script calls as it runs. `instrument.ts` shows where the calls stand.

import type { SourceLocation } from "../../kernel/traps/context.ts";
import { misuse } from "../../userland/script/misuse.ts";
import type { Monitor } from "../../userland/script/monitor.ts";
import { currentLocation, describeException } from "../../userland/script/stack_trace.ts";
import { isGenerator, type ScriptTask } from "../../userland/script/task.ts";
import type { StoredGenerators } from "./stored_generators.ts";

/** The laps before the first question whether to stop. A replay stops there, so it is fixed. */
const FIRST_LAPS = 16;
/** Later questions come after twice as many laps as the last, up to this many, while laps are quick. */
const MAX_LAPS = 256;
/** Laps are slow if two questions are more milliseconds apart than this. */
const SLOW = 20;
/**
 * A loop that must stop goes on for this many milliseconds, though without `sys`, to see whether
 * another loop is round it. That one is more likely to be the one that never ends.
 */
const LINGER = 20;

/** A loop that was seen to go round. */
interface Loop {
  readonly location: SourceLocation | undefined;
  /** How many calls deep it is. */
  readonly depth: number;
  /** Where it starts in its file. */
  readonly offset: number;
}

/** The checks of all the scripts in one thread. */
export class Checks implements Monitor {
  /** The process whose code is running. */
  task: ScriptTask | undefined;
  /** Hears now and then of a loop that runs outside any process, as at a file's top level. It may throw. */
  onOtherLoop: (() => void) | undefined;
  /** If this is set, it follows the generators that a process stores. */
  stored: StoredGenerators | undefined;
  #lapsLeft = FIRST_LAPS;
  #period = FIRST_LAPS;
  #askedAt = 0;
  #stopping: { readonly until: number; readonly loops: Loop[] } | undefined;
  /** Whether a generator has just been made, and neither kept nor started. */
  #isLoose = false;
  /** The new generators that others have returned or yielded, with the call that made each. */
  readonly #results = new WeakMap<object, { name: string; at: Error }>();

  enter(task: ScriptTask | undefined): void {
    this.task = task;
    this.#lapsLeft = this.#period = FIRST_LAPS;
    this.#stopping = undefined;
  }

  checkResult(value: unknown): void {
    const call = this.#results.get(value as object);
    if (call) throw misuse(withoutYield(call.name), describeException(call.at).location);
  }

  /** Until the result is disposed of, a loop outside any process throws once the time is up. */
  limitOtherLoops(seconds: number): Disposable {
    const end = performance.now() + 1000 * seconds;
    let late: Error | undefined;
    this.onOtherLoop = () => {
      if (performance.now() < end) return;
      throw late ??= misuse(`this loop still runs after ${seconds} s`, currentLocation());
    };
    return { [Symbol.dispose]: () => this.onOtherLoop = undefined };
  }

  /** The loop that starts at `offset` in its file goes round. */
  lap(offset: number): void {
    if (--this.#lapsLeft <= 0) this.#considerStopping(offset);
  }

  /** A `catch` or `finally` starts. Neither may run in a process that has ended. */
  caught(error?: unknown): void {
    if (!this.task) return this.onOtherLoop?.();
    this.task.runtime.noteThrown(error);
    this.task.runtime.throwIfOver();
  }

  /** A generator is made that may be meant for `yield*`. Returns a key that is harmless to read. */
  made(): "length" {
    this.#isLoose = true;
    return "length";
  }

  /** Whatever has been made so far is in good hands. */
  kept<T>(value?: T): T | undefined {
    if (this.#isLoose && this.task) this.stored?.add(value);
    this.#isLoose = false;
    return value;
  }

  /** Nothing can run what a call of `name` gave. */
  dropped<T>(_before: undefined, value: T, name: string): T {
    if (!this.#isLoose) return this.kept(value)!;
    if (Array.isArray(value)) {
      this.#refuseIfSteps(value.findLast(isGenerator), neverRun(name));
    } else this.#refuseIfSteps(value, withoutYield(name));
    return value;
  }

  /** A generator returns or yields what a call of `name` gave. */
  result<T>(_before: undefined, value: T, name: string): T {
    if (this.#isLoose && isGenerator(value)) this.#results.set(value, { name, at: new Error() });
    return value;
  }

  /** Stands in for the callback of a method such as `forEach`. */
  callback(callback: unknown, method: string): unknown {
    if (typeof callback !== "function") return callback;
    const check = (value: unknown, collection: unknown): unknown => {
      // A method of the user's own may have the same name, and run what it gets.
      if (this.#isLoose && isCollection(collection)) this.#refuseIfSteps(value, neverRun(method));
      return value;
    };
    const start = (): void => this.kept();
    return function (this: unknown, ...args: unknown[]): unknown {
      start();
      return check(callback.apply(this, args), args[2]);
    };
  }

  #refuseIfSteps(value: unknown, message: string): void {
    this.#isLoose = false;
    if (isGenerator(value) && this.task && !this.task.yieldsData(value)) {
      this.task.runtime.refuse(message);
    }
  }

  #considerStopping(offset: number): void {
    const { task } = this;
    if (!this.#stopping) {
      task?.runtime.throwIfOver();
      if (!task?.turn.outside.mustStop()) {
        const now = performance.now();
        this.#period = now - this.#askedAt > SLOW ? 1 : Math.min(MAX_LAPS, 2 * this.#period);
        this.#lapsLeft = this.#period;
        this.#askedAt = now;
        return task ? undefined : this.onOtherLoop?.();
      }
      this.#stopping = { until: performance.now() + LINGER, loops: [] };
    }
    const { until, loops } = this.#stopping;
    if (!loops.some((loop) => loop.offset === offset)) {
      const { stack, location } = describeException(new Error());
      loops.push({ location, depth: stack.split("\n").length, offset });
      loops.sort((one, other) => one.depth - other.depth || one.offset - other.offset);
      task!.end({ kind: "stop" }, loops[0].location);
    }
    if (performance.now() > until) task!.runtime.throwIfOver();
  }
}

function withoutYield(name: string): string {
  return `${name}(…) does nothing without yield* before it`;
}

function neverRun(name: string): string {
  return `${name}(…) makes generators that nothing runs; write a for loop, with yield* in it`;
}

function isCollection(value: unknown): boolean {
  return Array.isArray(value) || value instanceof Map || value instanceof Set ||
    ArrayBuffer.isView(value);
}
