// System V semaphores, as a kernel module.

import type { Kernel } from "../../kernel/kernel.ts";
import type { Subsystem } from "../../kernel/module.ts";
import { settingsFile } from "../../kernel/procfs/settings.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { leftover, objectView, OWNER_COLUMNS, sysvipcFile } from "../listing.ts";
import { SEMVMX } from "./semaphore_set.ts";
import { SEM_RANGES, SemaphoreSets } from "./semaphore_sets.ts";
import { semctl } from "./semctl.ts";
import { semget } from "./semget.ts";
import { semop } from "./semop.ts";

const SHOWN_VALUES = 16;
const COLUMNS = { nsems: 10, ...OWNER_COLUMNS, otime: 10, ctime: 10 };

/** Adds `semget`, `semop`, `semtimedop` and `semctl` to a kernel. */
export function semModule(kernel: Kernel): Subsystem {
  const sets = new SemaphoreSets(kernel);
  const { table } = sets;
  return {
    syscalls: [semget(sets), ...semop(sets), semctl(sets)],
    procFiles: () => ({
      "sysvipc/sem": sysvipcFile(table, "semid", COLUMNS, (set) => sets.stateOf(set)),
      "sys/kernel/sem": settingsFile(sets.limits, SEM_RANGES),
      "sys/kernel/sem_next_id": table.nextIdFile(),
    }),
    // Undo records belong to the process, so a child has none and execve keeps them.
    onExit: (process) => sets.undoAll(process),
    check: () => check(sets),
    leftovers: () =>
      [...table].map((set) => leftover("semaphore set", set, `size ${set.values.length}`)),
    objects: () =>
      [...table].map((set) => {
        const shown = set.values.slice(0, SHOWN_VALUES).join(" ");
        const more = set.values.length > SHOWN_VALUES ? " …" : "";
        return objectView(
          "semaphore set",
          set,
          `values ${shown}${more}, ${set.waiting.size} waiting`,
        );
      }),
    shutDown: () => [...table].forEach((set) => sets.remove(set)),
  };
}

function check({ table, total }: SemaphoreSets): void {
  let counted = 0;
  for (const { id, values, waiting, undo } of table) {
    const fail = (problem: string): never => {
      throw new KernelPanic(`semaphore set ${id} ${problem}`);
    };
    counted += values.length;
    if (values.some((value) => value > SEMVMX)) fail("has a value out of range");
    for (const { pid, isZombie } of undo.keys()) {
      if (isZombie) fail(`was not undone for pid ${pid}`);
    }
    for (const { thread } of waiting) {
      if (!thread.call) fail(`has pid ${thread.tid} left in its queue`);
    }
  }
  if (counted !== total) {
    throw new KernelPanic(`${total} semaphores are counted, but ${counted} exist`);
  }
}
