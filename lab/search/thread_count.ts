// glibc counts a process's threads in a word, so that the last one to end calls `exit`. Every thread
// changes that word, which would make n threads end in n! orders. The program cannot tell those
// apart, but for which thread runs its exit handlers; so the word is left out of the footprints.
// It is known as that of the last atomic addition before a thread ends, made outside any call of
// the program's.

import { SYSCALL_NUMBERS } from "../../abi/syscall_numbers.ts";
import type { CallRequest, Task } from "../../kernel/scheduling/chooser.ts";
import type { TracedAccess } from "../../kernel/scheduling/tracer.ts";
import type { TraceStep } from "./trace.ts";

/** Finds those words in one run. */
export class ThreadCounts {
  readonly #lastAdditions = new Map<Task, TracedAccess>();
  /** The word's address, by the id of its address space. */
  readonly #words = new Map<unknown, number>();

  /** Hears of a binary's access. */
  access(task: Task, access: TracedAccess): void {
    if (!access.isAddition) return;
    if (access.memory === access.space && task.context.origin!() === 0) {
      this.#lastAdditions.set(task, access);
    } else this.#lastAdditions.delete(task);
  }

  /** Hears of a call that starts. */
  call(task: Task, { number }: CallRequest): void {
    const addition = number === SYSCALL_NUMBERS.exit && this.#lastAdditions.get(task);
    if (addition) this.#words.set(addition.memory.id, addition.offset);
  }

  /** Takes the words out of a run's footprints. */
  leaveOut(steps: readonly TraceStep[]): void {
    for (const step of this.#words.size > 0 ? steps : []) {
      step.uses = step.uses.filter(({ object, start, end }) =>
        end - start !== 4 || this.#words.get(object) !== start
      );
    }
  }
}
