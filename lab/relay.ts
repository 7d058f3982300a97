import type { Injection } from "../kernel/inject/injection.ts";
import type { Moment } from "../kernel/inject/targets.ts";
import type { Chooser, StartingCall, Step, Task } from "../kernel/scheduling/chooser.ts";
import type { Tracer } from "../kernel/scheduling/tracer.ts";
import type { PreemptionPoints } from "../kernel/traps/context.ts";

/** A chooser that passes every question on. The lab's choosers override what they answer. */
export class Relay implements Chooser {
  eager: boolean;
  points: PreemptionPoints | undefined;
  tracer: Tracer | undefined;
  injectsAt: Chooser["injectsAt"];

  constructor(private readonly inner: Chooser) {
    this.eager = inner.eager;
    this.points = inner.points;
    this.tracer = inner.tracer;
    this.injectsAt = inner.injectsAt;
  }

  chooseThread(
    ready: readonly Task[],
    current: Task | undefined,
    turnOver: boolean,
  ): Task {
    return this.inner.chooseThread(ready, current, turnOver);
  }

  skipsTime(ready: readonly Task[], current: Task | undefined): boolean {
    return this.inner.skipsTime?.(ready, current) ?? false;
  }

  chooseInjections(task: Task, call: StartingCall): Injection[] {
    return this.inner.chooseInjections?.(task, call) ?? [];
  }

  chooseInjectionsAt(task: Task, moment: Moment): Injection[] {
    return this.inner.chooseInjectionsAt?.(task, moment) ?? [];
  }

  failsFrame(task: Task): boolean {
    return this.inner.failsFrame?.(task) ?? false;
  }

  observe(task: Task, step: Step): void {
    this.inner.observe?.(task, step);
  }
}
