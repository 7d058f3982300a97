// Keeps track of who can run, and moves processes between running and waiting.
// Who runs next is the chooser's decision.

import type { Process } from "../process/process.ts";
import type { Clock } from "../time/clock.ts";
import type { Chooser } from "./chooser.ts";
import type { Wait, WaitQueue, Wakeup } from "./wait.ts";

/** The length of a turn, in steps. */
export const TURN_STEPS = 1000;

/** The scheduler of a machine's one processor. */
export class Scheduler {
  /** The process on the processor. */
  current: Process | undefined;
  /** The step at which its turn is over. */
  turnEnd = 0;
  /** The other runnable processes, longest waiting first. */
  readonly ready: Process[] = [];

  constructor(private readonly clock: Clock) {}

  /** Whether the current process has used up its turn. */
  get turnOver(): boolean {
    return this.clock.steps >= this.turnEnd;
  }

  /** A preemption point: picks who runs now, if anyone can. */
  pick(chooser: Chooser): Process | undefined {
    const { current, ready, turnOver } = this;
    const next = ready.length > 0 ? chooser.chooseProcess(ready, current, turnOver) : current;
    if (next && next !== current) {
      if (next === ready[0]) ready.shift();
      else ready.splice(ready.indexOf(next), 1);
      if (current) ready.push(current);
    }
    if (next !== current || turnOver) this.turnEnd = this.clock.steps + TURN_STEPS;
    return this.current = next;
  }

  /** Makes a new, woken or continued process runnable. */
  add(process: Process): void {
    process.state = "runnable";
    this.ready.push(process);
  }

  /** Takes the current process off the processor. */
  suspend(process: Process, state: "blocked" | "stopped"): void {
    process.state = state;
    this.current = undefined;
  }

  /** Forgets a thread that has ended. It is not waiting for anything. */
  remove(thread: Process, state: "exited" | "zombie"): void {
    if (thread === this.current) this.current = undefined;
    else if (thread.state === "runnable") this.ready.splice(this.ready.indexOf(thread), 1);
    thread.state = state;
  }

  /** Puts the current process to sleep. */
  block(process: Process, wait: Wait): void {
    this.suspend(process, "blocked");
    process.wait = wait;
    wait.queue?.add(process);
    if (wait.deadline === undefined || wait.deadline === Infinity) return;
    process.timeout = { deadline: wait.deadline, fire: () => this.wake(process, "timed out") };
    this.clock.set(process.timeout);
  }

  /** Ends a process's wait, if it is waiting. */
  wake(process: Process, wakeup: Wakeup = "woken"): void {
    if (!process.wait) return;
    process.wait.queue?.delete(process);
    if (process.timeout) this.clock.cancel(process.timeout);
    process.wait = process.timeout = undefined;
    process.wakeup = wakeup;
    this.add(process);
  }

  wakeAll(queue: WaitQueue): void {
    for (const process of queue) this.wake(process);
  }
}
