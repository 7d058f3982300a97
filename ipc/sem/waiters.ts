// The calls that wait on a semaphore set, filed so that a change has few of them to try again.

import type { Sembuf } from "../../abi/ipc_structs.ts";
import type { Thread } from "../../kernel/process/thread.ts";

/** One `semop` call. */
export interface Request {
  readonly thread: Thread;
  readonly operations: readonly Sembuf[];
  /** The operation that held it up when it was last tried. */
  blocker?: Sembuf;
  /** Its place in the order of arrival, while it waits. */
  arrival?: number;
  /** 0 or a negated errno, once it is settled. */
  result?: number;
}

/** Whether a request changes any value, and so needs write permission. */
export function alters({ operations }: Request): boolean {
  return operations.some(({ op }) => op !== 0);
}

/** The line of the requests of several operations. */
const SEVERAL = -1;

/** A set's waiting requests. As in Linux, one of a single operation waits at its own semaphore. */
export class Waiters implements Iterable<Request> {
  size = 0;
  readonly #lines = new Map<number, Request[]>();
  #arrivals = 0;

  [Symbol.iterator](): Iterator<Request> {
    return [...this.#lines.values()].flat().sort(byArrival).values();
  }

  add(request: Request): void {
    this.size++;
    request.arrival = this.#arrivals++;
    const key = lineOf(request);
    if (!this.#lines.get(key)?.push(request)) this.#lines.set(key, [request]);
  }

  delete(request: Request): void {
    if (request.arrival === undefined) return;
    request.arrival = undefined;
    this.size--;
    const line = this.#lines.get(lineOf(request))!;
    if (line[0] === request) line.shift();
    else line.splice(line.indexOf(request), 1);
  }

  /** Those that may be able to go on now. Those who only wait for zero come first, then the oldest. */
  candidates(changed: ReadonlySet<number>, values: Uint16Array): Request[] {
    const found =
      this.#lines.get(SEVERAL)?.filter(({ operations }) =>
        operations.some(({ num }) => changed.has(num))
      ) ?? [];
    for (const num of changed) {
      const value = values[num];
      const first = this.#lines.get(keyOf(num, value === 0))?.find(({ operations }) =>
        value + operations[0].op >= 0
      );
      if (first) found.push(first);
    }
    if (found.length < 2) return found;
    return found.sort((one, other) =>
      Number(alters(one)) - Number(alters(other)) || byArrival(one, other)
    );
  }
}

function byArrival(one: Request, other: Request): number {
  return one.arrival! - other.arrival!;
}

function lineOf({ operations }: Request): number {
  return operations.length > 1 ? SEVERAL : keyOf(operations[0].num, operations[0].op === 0);
}

function keyOf(num: number, forZero: boolean): number {
  return 2 * num + Number(forZero);
}
