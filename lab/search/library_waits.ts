// Learns where the C library waits at a word, so that a search can hold a thread there as it does
// before `semop`. A binary may be stripped, so the places are known by what they do:
//
//   a lock        an `lr` finds the word taken, one swap marks it contended, and FUTEX_WAIT expects 2
//   a join        a call loads the word that a thread's end clears, and then waits on it
//   a semaphore   a load finds no token, an addition counts the waiter, and a wait expects 0
//
// None has a timeout. glibc's functions that only try, or time out, start with other instructions.

import { CLONE_CHILD_CLEARTID } from "../../abi/clone.ts";
import { FUTEX_WAIT, FUTEX_WAIT_BITSET } from "../../abi/futex.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { CallRequest, Task } from "../../kernel/scheduling/chooser.ts";
import type { TracedAccess } from "../../kernel/scheduling/tracer.ts";

const CONTENDED = 2;
const COMMAND_BITS = 0x7f;

/** A load by the library that may turn out to begin a wait. */
interface Attempt {
  readonly pc: number;
  readonly address: number;
  /** The program's call that it was made in. */
  readonly origin: number;
}

/** Watches one run for such places. */
export class LibraryWaits {
  /** Each thread's last failed `lr`, with the step that it was in and the swaps that have followed. */
  readonly #locks = new Map<Task, Attempt & { readonly step: object; swaps: number }>();
  /** Each thread's first look, in one call, at a word that a thread's end clears. */
  readonly #joins = new Map<Task, Attempt>();
  /** Each thread's last load of 64 bits whose first 32 were zero; and the last that an addition there followed. */
  readonly #emptyLoads = new Map<Task, Attempt>();
  readonly #semaphores = new Map<Task, Attempt>();
  readonly #tidWords = new Set<number>();

  /** @param learnsJoins A join with a timeout starts at the same place, so not if timeouts are searched. */
  constructor(private readonly learnsJoins: boolean) {}

  /** Hears of a binary's access, in some step. */
  access(task: Task, access: TracedAccess, step: object): void {
    const { kind, address, size, pc, order, wasZero } = access;
    const attempt = (): Attempt => ({ pc, address, origin: task.context.origin!() });
    if (order === undefined) {
      if (kind !== "load") return;
      if (size === 8 && wasZero && !access.onOwnStack) this.#emptyLoads.set(task, attempt());
      if (!this.#tidWords.has(address)) return;
      const [join, next] = [this.#joins.get(task), attempt()];
      if (join?.address !== address || join.origin !== next.origin) this.#joins.set(task, next);
      return;
    }
    const [lock, emptyLoad] = [this.#locks.get(task), this.#emptyLoads.get(task)];
    if (access.isAddition && size === 8 && emptyLoad?.address === address) {
      this.#semaphores.set(task, emptyLoad);
    }
    if (kind === "load" && !wasZero) this.#locks.set(task, { ...attempt(), step, swaps: 0 });
    else if (kind === "update" && lock?.address === address && lock.step !== step) lock.swaps++;
    else this.#locks.delete(task);
  }

  /** Hears of a call that starts. Returns the address of an instruction, if that shows it to wait. */
  call(task: Task, { number, words }: CallRequest): number | undefined {
    if (
      number === SYSCALL_NUMBERS.clone && this.learnsJoins &&
      Number(words[0]) & CLONE_CHILD_CLEARTID
    ) {
      this.#tidWords.add(Number(words[4]));
    }
    if (number !== SYSCALL_NUMBERS.futex) return undefined;
    const [address, operation, expected, timeout] = words.map(Number);
    const command = operation & COMMAND_BITS;
    const lock = this.#locks.get(task);
    this.#locks.delete(task);
    if ((command !== FUTEX_WAIT && command !== FUTEX_WAIT_BITSET) || timeout !== 0) {
      return undefined;
    }
    const attempt = command === FUTEX_WAIT && expected === CONTENDED && lock?.swaps === 1
      ? lock
      : (expected === 0 ? this.#semaphores : this.#joins).get(task);
    const waits = attempt?.address === address && attempt.origin !== attempt.pc &&
      attempt.origin === task.context.origin!();
    return waits ? attempt.pc : undefined;
  }
}
