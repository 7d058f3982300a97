// Learns where the C library waits for a word to be zero, so that a search can hold a thread there
// as it does before `semop`. A binary may be stripped, so the places are known by what they do:
//
//   a lock   an `lr` finds the word taken, one swap marks it contended, and FUTEX_WAIT expects 2
//   a join   a load finds a thread's id in the word that its end clears, and a futex wait follows
//
// Neither has a timeout, and both go on only when the word is zero.

import { CLONE_CHILD_CLEARTID } from "../../abi/clone.ts";
import { FUTEX_WAIT, FUTEX_WAIT_BITSET } from "../../abi/futex.ts";
import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { CallRequest, Task } from "../../kernel/scheduling/chooser.ts";
import type { TracedAccess } from "../../kernel/scheduling/tracer.ts";

const CONTENDED = 2;
const COMMAND_BITS = 0x7f;

/** A load that may turn out to begin a wait. */
interface Attempt {
  readonly kind: "lock" | "join";
  readonly pc: number;
  readonly address: number;
  /** The step that it was made in, and how many swaps have followed. */
  readonly step: object;
  swaps: number;
}

/** Watches one run for such places. */
export class LibraryWaits {
  readonly #attempts = new Map<Task, Attempt>();
  readonly #tidWords = new Set<number>();

  /** @param learnsJoins A join with a timeout starts at the same place, so not if timeouts are searched. */
  constructor(private readonly learnsJoins: boolean) {}

  /** Hears of a binary's access, in some step. */
  access(task: Task, { kind, address, pc, order, wasZero }: TracedAccess, step: object): void {
    const isJoin = order === undefined && kind === "load" && this.#tidWords.has(address);
    if (order === undefined && !isJoin) return;
    const attempt = this.#attempts.get(task);
    if (kind === "load" && !wasZero && task.context.origin!() !== pc) {
      this.#attempts.set(task, { kind: isJoin ? "join" : "lock", pc, address, step, swaps: 0 });
    } else if (kind === "update" && attempt?.address === address && attempt.step !== step) {
      attempt.swaps++;
    } else this.#attempts.delete(task);
  }

  /** Hears of a call that starts. Returns the address of an instruction, if that shows it to wait. */
  call(task: Task, { number, words }: CallRequest): number | undefined {
    if (
      number === SYSCALL_NUMBERS.clone && this.learnsJoins &&
      Number(words[0]) & CLONE_CHILD_CLEARTID
    ) {
      this.#tidWords.add(Number(words[4]));
    }
    const attempt = this.#attempts.get(task);
    if (!attempt) return undefined;
    this.#attempts.delete(task);
    const [address, operation, expected, timeout] = words.map(Number);
    if (number !== SYSCALL_NUMBERS.futex || address !== attempt.address || timeout !== 0) {
      return undefined;
    }
    const command = operation & COMMAND_BITS;
    const waits = attempt.kind === "join"
      ? command === FUTEX_WAIT || command === FUTEX_WAIT_BITSET
      : command === FUTEX_WAIT && expected === CONTENDED && attempt.swaps === 1;
    return waits ? attempt.pc : undefined;
  }
}
