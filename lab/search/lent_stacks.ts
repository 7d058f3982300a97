// Most of a thread's accesses are to its own stack, and watching them all would make it a hundred
// times slower. But another thread can reach a stack only where it was given a pointer, and that is
// in the outer frames. So a search learns how far down each stack is reached, and watches only that part.

import { countLeading } from "../../kernel/count_leading.ts";
import type { Task } from "../../kernel/scheduling/chooser.ts";
import type { TracedAccess } from "../../kernel/scheduling/tracer.ts";
import type { Range } from "../../mm/page_table.ts";

/** Watches one run for accesses to other threads' stacks. */
export class LentStacks {
  /** The addresses that were not known, by the start of their mappings. */
  readonly found: Map<number, number> = new Map();
  readonly #known: readonly number[];
  /** Sorted by their stacks' addresses. */
  readonly #tasks: Task[] = [];
  readonly #seen = new Set<Task>();

  constructor(known: readonly number[]) {
    this.#known = known.toSorted((one, other) => one - other);
  }

  /** Hears of a thread that runs or synchronises. So it hears of a new one, and of its creator, at once. */
  meet(task: Task): void {
    if (!task.space.hasHadThreads || task.hasEnded) return;
    const address = task.context.ownStack!;
    if (!this.#seen.has(task)) this.#tasks.splice(this.#firstFrom(address), 0, task);
    this.#seen.add(task);
    // Threads whose stacks are in one mapping would each take all of it for their own.
    const mapping = task.space.mappings.at(address);
    if (mapping && this.#othersIn(mapping, task).some(({ hasEnded }) => !hasEnded)) {
      this.#lend(mapping, mapping.start);
    }
  }

  /** Hears of an access to private memory. */
  access(task: Task, { space, address, onOwnStack }: TracedAccess): void {
    const mapping = onOwnStack ? undefined : space.mappings.at(address);
    if (mapping && this.#othersIn(mapping, task).length > 0) this.#lend(mapping, address);
  }

  #othersIn({ start, end }: Range, task: Task): Task[] {
    return this.#tasks.slice(this.#firstFrom(start), this.#firstFrom(end))
      .filter((other) => other !== task && other.space === task.space);
  }

  #firstFrom(start: number): number {
    return countLeading(this.#tasks, ({ context }) => context.ownStack! < start);
  }

  #lend({ start }: Range, address: number): void {
    const known = this.#known[countLeading(this.#known, (other) => other < start)] ?? Infinity;
    if (address < Math.min(known, this.found.get(start) ?? Infinity)) {
      this.found.set(start, address);
    }
  }
}
