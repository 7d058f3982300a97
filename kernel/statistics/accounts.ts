// Each thread has its own counts. This keeps them once the thread has ended, and adds them up.

import type { Kernel } from "../kernel.ts";
import { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import {
  type Figures,
  MAX_COUNTED,
  type ProcessFigures,
  type Statistics,
} from "../report/statistics.ts";
import type { Whose } from "../time/usage.ts";
import { Total } from "./total.ts";

/** What is known of a process beside its living threads. */
interface Account {
  /** Its threads that have ended, and its earlier programs' peak. */
  readonly past: Total;
  /** The children that it has waited for, with theirs. */
  readonly children: Total;
}

/** The counts of one machine's processes. */
export class Accounts {
  readonly #open = new Map<Process, Account>();
  /** The processes that have been reaped. */
  readonly #closed = new Total();
  /** The processes for the report, with the figures of those that have been reaped. */
  readonly #listed = new Map<number, Process | ProcessFigures>();

  constructor(private readonly kernel: Kernel) {}

  open(process: Process): void {
    this.#open.set(process, { past: new Total(), children: new Total() });
    if (this.#listed.size < MAX_COUNTED) this.#listed.set(process.serial, process);
  }

  notePeak({ process, space }: Thread): void {
    const { past } = this.#open.get(process)!;
    past.peakFrames = Math.max(past.peakFrames, space.table.peakPages);
  }

  endThread(thread: Thread): void {
    const { memory } = this.kernel;
    const { past } = this.#open.get(thread.process)!;
    past.add(thread.counts);
    // The kernel has yet to touch its memory, to wake whoever joins it.
    if (memory.counts === thread.counts) memory.counts = past.counts;
  }

  close(zombie: Process, waiter: Process | undefined): void {
    const { past, children } = this.#open.get(zombie)!;
    if (waiter) this.#open.get(waiter)!.children.join(past).join(children);
    if (this.#listed.has(zombie.serial)) this.#listed.set(zombie.serial, this.#figuresOf(zombie));
    this.#closed.join(past);
    this.#open.delete(zombie);
  }

  /** As in Linux, a thread's peak is its process's. */
  totalOf({ process, counts }: Thread, whose: Whose): Total {
    const { past, children } = this.#open.get(process)!;
    if (whose === "children") return children;
    const own = new Total().join(past);
    for (const thread of process.threads) own.add(thread.counts, thread.space.table.peakPages);
    if (whose === "thread") return new Total().add(counts, own.peakFrames);
    return whose === "both" ? own.join(children) : own;
  }

  /** The figures of the whole machine. */
  figures(): Figures {
    const all = new Total().join(this.#closed);
    for (const { leader } of this.#open.keys()) all.join(this.totalOf(leader, "process"));
    all.peakFrames = this.kernel.memory.peakFrames;
    return all.figures();
  }

  statistics(): Statistics {
    const processes = [...this.#listed.values()].map((listed) =>
      listed instanceof Process ? this.#figuresOf(listed) : listed
    );
    return { ...this.figures(), processes };
  }

  #figuresOf({ pid, image, leader }: Process): ProcessFigures {
    return { pid, program: image.name, ...this.totalOf(leader, "process").figures() };
  }
}
