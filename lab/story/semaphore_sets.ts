// Tells the calls on System V semaphores in plain words.

import { errnoName } from "../../abi/names.ts";
import type { CallText } from "../../kernel/report/events.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { Remark } from "./line.ts";
import { noteSemaphoreUse, type Resource, type Waits } from "./waits.ts";

const OPERATION = /\{(\d+), (-?\d+), ([^}]*)\}/g;

interface Semaphore extends Resource {
  /** Whether it was last set to 1, as a lock is. */
  startsAtOne?: boolean;
  /** Whether its holder's exit gives it back. */
  isUndone?: boolean;
}

/** One operation of a `semop`. */
interface Operation {
  readonly semaphore: Semaphore;
  readonly change: number;
  readonly undoes: boolean;
}

/** Follows the semaphore sets of one run. */
export class SemaphoreSets {
  readonly #semaphores = new Map<string, Semaphore>();

  constructor(private readonly waits: Waits) {}

  /** A `semop` must wait. */
  wait(task: Task, call: CallText): Remark | undefined {
    const operations = this.#operationsOf(call);
    const words = operations.map((operation) => inWords(operation, "")).join(" and ");
    const blocker =
      operations.find(({ change, semaphore }) => change <= 0 && semaphore.holders.size > 0) ??
        operations.find(({ change }) => change <= 0);
    return this.waits.begin(task, `waits to ${words}`, blocker?.semaphore);
  }

  /** A `semop` or a `semctl` has ended. It is `undefined` if there are no plainer words for that. */
  finish(task: Task, call: CallText, result: number): Remark | undefined {
    if (call.name === "semctl") return result < 0 ? undefined : this.#control(task, call);
    const operations = this.#operationsOf(call);
    if (operations.length === 0) return undefined;
    for (const { semaphore, change, undoes } of result < 0 ? [] : operations) {
      if (change === 0) continue;
      noteSemaphoreUse(
        semaphore,
        task,
        change,
        change === -1 && (undoes || !!semaphore.startsAtOne),
      );
      semaphore.isUndone = undoes;
    }
    const words = operations.map((operation) => inWords(operation, result < 0 ? "" : "s")).join(
      " and ",
    );
    const what = result < 0 ? `fails to ${words}: ${errnoName(-result)}` : words;
    return this.waits.act(task, what, operations[0].semaphore);
  }

  /** A process has ended. */
  undo(pid: number): void {
    for (const { holders, isUndone } of this.#semaphores.values()) {
      if (isUndone && holders.values().some((task) => task.pid === pid)) holders.clear();
    }
  }

  #control(task: Task, { args: [set, number, command, value] }: CallText): Remark | undefined {
    if (command !== "SETVAL") return undefined;
    const semaphore = this.#semaphore(set, number);
    semaphore.holders.clear();
    semaphore.startsAtOne = Number(value) === 1;
    return this.waits.act(task, `sets ${semaphore.name} to ${Number(value)}`, semaphore);
  }

  #operationsOf({ args: [set, operations] }: CallText): Operation[] {
    return [...operations.matchAll(OPERATION)].map(([, number, change, flags]) => ({
      semaphore: this.#semaphore(set, number),
      change: Number(change),
      undoes: flags.includes("SEM_UNDO"),
    }));
  }

  #semaphore(set: string, number: string): Semaphore {
    const name = `semaphore ${number} of set ${set}`;
    if (!this.#semaphores.has(name)) {
      this.#semaphores.set(name, { key: name, name, holders: new Set() });
    }
    return this.#semaphores.get(name)!;
  }
}

/** @param ending What the verb ends with. */
function inWords({ semaphore: { name }, change }: Operation, ending: "" | "s"): string {
  if (change === 0) return `see${ending} ${name} at zero`;
  const amount = Math.abs(change) > 1 ? ` by ${Math.abs(change)}` : "";
  return `${change < 0 ? "lower" : "raise"}${ending} ${name}${amount}`;
}
