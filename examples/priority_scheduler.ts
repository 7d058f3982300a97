// A module that replaces the scheduler with strict priorities, and adds the call that sets them.
//
//   kernlet run --module examples/priority_scheduler.ts my.ts

import { EINVAL, type ModuleParts, type Runnable } from "kernlet";

const PRIO_PROCESS = 0;

/** The least nice process runs, and equals take turns. A child starts as nice as its parent. */
export default function (): ModuleParts {
  const niceness = new Map<number, number>();
  const nice = ({ pid }: Runnable): number => niceness.get(pid) ?? 0;
  return {
    scheduler(ready, current, turnOver): Runnable {
      // The first of equals wins, so the current one goes first until its turn is over.
      const line = !current ? ready : turnOver ? [...ready, current] : [current, ...ready];
      return line.reduce((best, next) => nice(next) < nice(best) ? next : best);
    },
    syscalls: {
      setpriority: {
        args: { which: "int", pid: "int", nice: "int" },
        handler(caller, which, pid, value): number {
          if (which !== PRIO_PROCESS) return -EINVAL;
          niceness.set(pid || caller.pid, value);
          return 0;
        },
      },
    },
    onFork: (parent, child) => niceness.set(child, niceness.get(parent) ?? 0),
    onExit: (pid) => niceness.delete(pid),
  };
}
