// Keeps track of who can run, and moves threads between running and waiting.
// Who runs next is the chooser's decision.

import type { Thread } from "../process/thread.ts";
import type { Clock } from "../time/clock.ts";
import type { Chooser } from "./chooser.ts";
import type { Wait, WaitQueue, Wakeup } from "./wait.ts";

/** The scheduler of a machine's one processor. */
export class Scheduler {
  /** The thread on the processor. */
  current: Thread | undefined;
  /** The step at which its turn is over. */
  turnEnd = 0;
  /** The other runnable threads, longest waiting first. */
  readonly ready: Thread[] = [];

  constructor(private readonly clock: Clock) {}

  /** Whether the current thread has used up its turn. */
  get turnOver(): boolean {
    return this.clock.steps >= this.turnEnd;
  }

  /** A preemption point: picks who runs now, if anyone can. */
  pick(chooser: Chooser): Thread | undefined {
    const { current, ready, turnOver } = this;
    const next = ready.length > 0
      ? chooser.chooseThread(ready, current, turnOver) as Thread
      : current;
    if (next && next !== current) {
      if (next === ready[0]) ready.shift();
      else ready.splice(ready.indexOf(next), 1);
      if (current) {
        ready.push(current);
        current.counts.preemptions++;
      }
    }
    if (next && (next !== current || turnOver)) {
      this.turnEnd = this.clock.steps + next.priority.turnSteps;
    }
    return this.current = next;
  }

  /** Makes a new, woken or continued thread runnable. */
  add(thread: Thread): void {
    thread.state = "runnable";
    this.ready.push(thread);
    thread.kernel.footprint?.enables(thread);
  }

  /** Takes the current thread off the processor. */
  suspend(thread: Thread, state: "blocked" | "stopped"): void {
    thread.state = state;
    thread.counts.waits++;
    this.current = undefined;
  }

  /** Forgets a thread that has ended. It is not waiting for anything. */
  remove(thread: Thread): void {
    if (thread === this.current) this.current = undefined;
    else if (thread.state === "runnable") {
      this.ready.splice(this.ready.indexOf(thread), 1);
      thread.kernel.footprint?.disables(thread);
    }
    thread.state = "exited";
  }

  /** Puts the current thread to sleep. */
  block(thread: Thread, wait: Wait): void {
    this.suspend(thread, "blocked");
    thread.wait = wait;
    wait.queue?.add(thread);
    if (wait.deadline === undefined || wait.deadline === Infinity) return;
    thread.timeout = { deadline: wait.deadline, fire: () => this.wake(thread, "timed out") };
    this.clock.set(thread.timeout);
  }

  /** Ends a thread's wait, if it is waiting. */
  wake(thread: Thread, wakeup: Wakeup = "woken"): void {
    if (!thread.wait) return;
    // Whatever else could have ended the wait is in a race with this.
    thread.call?.declare();
    thread.wait.queue?.delete(thread);
    if (thread.timeout) this.clock.cancel(thread.timeout);
    thread.wait = thread.timeout = undefined;
    thread.wakeup = wakeup;
    this.add(thread);
  }

  wakeAll(queue: WaitQueue): void {
    for (const thread of queue) this.wake(thread);
  }
}
