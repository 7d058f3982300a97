import { PAGE_SIZE } from "../../abi/mman.ts";
import type { PreemptionPoints } from "../../kernel/traps/context.ts";
import type { VisibleAccess } from "./bus.ts";

const WORD = 4;

/** A search's preemption points, made quick to look up. */
export class PointIndex {
  /** Sorted. */
  readonly lentStacks: readonly number[];
  readonly racing: ReadonlySet<number>;
  /** The numbers of the pages that hold a word that a handler has used, if there are any. */
  readonly handlerPages: ReadonlySet<number> | undefined;
  readonly #waiting: readonly number[];
  readonly #handlerLoads: ReadonlySet<number>;
  readonly #handlerStores: ReadonlySet<number>;

  constructor(readonly points: PreemptionPoints) {
    const { racing, waiting, handlerLoads, handlerStores } = points;
    this.#waiting = waiting;
    this.lentStacks = points.lentStacks.toSorted((one, other) => one - other);
    this.racing = new Set(racing);
    this.#handlerLoads = new Set(handlerLoads);
    this.#handlerStores = new Set(handlerStores);
    const pages = [...handlerLoads, ...handlerStores].map((word) => Math.floor(word / PAGE_SIZE));
    this.handlerPages = pages.length > 0 ? new Set(pages) : undefined;
  }

  /** Whether a thread's instruction is one that waits. There are only ever a few that do. */
  waits(pc: number, thread: { readonly tag: number }): boolean {
    return this.#waiting.length > 0 && this.#waiting.includes(pc + thread.tag);
  }

  /** Whether an access conflicts with what a signal handler has been seen to do. */
  concernsHandler({ kind, address, size }: VisibleAccess): boolean {
    for (
      let word = address - address % WORD;
      this.handlerPages && word < address + size;
      word += WORD
    ) {
      if (this.#handlerStores.has(word) || (kind !== "load" && this.#handlerLoads.has(word))) {
        return true;
      }
    }
    return false;
  }
}
