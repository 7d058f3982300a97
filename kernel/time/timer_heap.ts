import type { Timespec } from "../../abi/structs.ts";

/** A moment: nanoseconds since boot, or else a date, which moves when the clock is set. */
export type Deadline = number | Timespec;

/** Something to do at a time. */
export interface Timer {
  readonly deadline: Deadline;
  fire(): void;
  /** While it is set, its deadline in nanoseconds since boot. */
  due?: number;
  /** Its place in the heap while it is set, and how many timers were set before it. */
  place?: number;
  order?: number;
}

/** The timers that are set, as a binary heap. Equal deadlines come out in the order they went in. */
export class TimerHeap {
  readonly #heap: Timer[] = [];
  #added = 0;

  get soonest(): Timer | undefined {
    return this.#heap.at(0);
  }

  /** The timers that wait for a date, in the order they went in. */
  dated(): Timer[] {
    return this.#heap.filter(({ deadline }) => typeof deadline !== "number")
      .sort((one, other) => one.order! - other.order!);
  }

  add(timer: Timer, due: number): void {
    timer.due = due;
    timer.order = this.#added++;
    this.#settle(timer, this.#heap.length);
  }

  /** Does nothing to a timer that is not set. */
  remove(timer: Timer): void {
    const { place } = timer;
    if (place === undefined) return;
    timer.place = undefined;
    const last = this.#heap.pop()!;
    if (last !== timer) this.#settle(last, place);
  }

  /** Puts a timer in a vacant place, and moves it up or down until the heap is in order. */
  #settle(timer: Timer, place: number): void {
    const heap = this.#heap;
    for (;;) {
      const [parent, left, right] = [(place - 1) >> 1, 2 * place + 1, 2 * place + 2];
      const child = right < heap.length && isSooner(heap[right], heap[left]) ? right : left;
      const next = place > 0 && isSooner(timer, heap[parent])
        ? parent
        : child < heap.length && isSooner(heap[child], timer)
        ? child
        : place;
      heap[place] = next === place ? timer : heap[next];
      heap[place].place = place;
      if (next === place) return;
      heap[next] = timer;
      place = next;
    }
  }
}

function isSooner(one: Timer, other: Timer): boolean {
  return one.due! < other.due! || (one.due === other.due && one.order! < other.order!);
}
