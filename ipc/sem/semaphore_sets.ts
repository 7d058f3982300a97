// The state of System V semaphores: the sets, their limits, and the memory that they are charged.

import { EINVAL, ENOMEM, ENOSPC } from "../../abi/errno.ts";
import { SEMID_DS, type SemidDs } from "../../abi/ipc_structs.ts";
import type { Layout } from "../../abi/layout.ts";
import { SEM_STAT, SEM_STAT_ANY } from "../../abi/sem.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Process } from "../../kernel/process/process.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { taskName } from "../../kernel/process/touches.ts";
import type { IpcKind } from "../control.ts";
import { IdTable, MAX_IDS, MAX_INT } from "../id_table.ts";
import { SemaphoreSet } from "./semaphore_set.ts";

/** The range of each limit, in the order of `/proc/sys/kernel/sem`. */
export const SEM_RANGES = {
  semmsl: [0, MAX_INT],
  semmns: [0, MAX_INT],
  semopm: [0, MAX_INT],
  semmni: [0, MAX_IDS],
} as const;

/** What a set, or one process's undo record for it, is charged in bytes. */
function cost(semaphores: number): number {
  return 256 + 8 * semaphores;
}

/** All the semaphore sets of a machine. */
export class SemaphoreSets implements IpcKind<SemaphoreSet, SemidDs> {
  readonly table: IdTable<SemaphoreSet> = new IdTable("set");
  readonly layout: Layout<SemidDs> = SEMID_DS;
  readonly statCommands = [SEM_STAT, SEM_STAT_ANY] as const;
  readonly limits: Record<keyof typeof SEM_RANGES, number>;
  /** The semaphores in all sets, for `semmns`. */
  total = 0;
  /** The sets in which each process has an undo record. */
  readonly #undone = new Map<Process, Set<SemaphoreSet>>();

  constructor(private readonly kernel: Kernel) {
    const standard = { semmsl: 32000, semmns: 1_024_000_000, semopm: 500, semmni: 32000 };
    this.limits = kernel.config.limits.declareAll(standard, SEM_RANGES);
  }

  /** Makes a set of zeros. Returns its id or a negated errno. */
  create(creator: Thread, key: number, count: number, flags: number): number {
    const { kernel, limits, table } = this;
    if (count === 0) return -EINVAL;
    if (this.total + count > limits.semmns || table.size >= limits.semmni) return -ENOSPC;
    if (!kernel.memory.charge(cost(count))) return -ENOMEM;
    this.total += count;
    return table.add(creator, key, flags, (base) => new SemaphoreSet(kernel, base, count));
  }

  /** Gives a process an undo record for a set, if it has none. False if there is no room. */
  prepareUndo(process: Process, set: SemaphoreSet): boolean {
    const { undo, values } = set;
    if (undo.has(process)) return true;
    if (!this.kernel.memory.charge(cost(values.length))) return false;
    undo.set(process, new Int16Array(values.length));
    this.#undone.set(process, (this.#undone.get(process) ?? new Set<SemaphoreSet>()).add(set));
    return true;
  }

  /** Applies and frees every undo record of an ending process. */
  undoAll(process: Process): void {
    for (const set of this.#undone.get(process) ?? []) {
      if (this.kernel.footprint) this.table.touchUse(this.kernel.footprint, set.id);
      set.applyUndo(process);
      this.kernel.memory.refund(cost(set.values.length));
    }
    this.#undone.delete(process);
  }

  stateOf({ permissions, otime, ctime, values }: SemaphoreSet): SemidDs {
    return { ...permissions, otime, ctime, nsems: values.length };
  }

  remove(set: SemaphoreSet): void {
    // A call that waits gets `EIDRM`, and one that has not started gets `EINVAL`.
    this.kernel.footprint?.writes("waiters");
    set.dismissWaiters();
    for (const process of set.undo.keys()) {
      this.kernel.footprint?.reads(taskName(process.pid));
      this.#undone.get(process)!.delete(set);
    }
    this.table.remove(set);
    this.total -= set.values.length;
    this.kernel.memory.refund(cost(set.values.length) * (1 + set.undo.size));
  }
}
