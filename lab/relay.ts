import type { Injection } from "../kernel/inject/injection.ts";
import type { Process } from "../kernel/process/process.ts";
import type { Chooser, Step } from "../kernel/scheduling/chooser.ts";
import type { Word } from "../kernel/traps/context.ts";

/** A chooser that passes every question on. The lab's choosers override what they answer. */
export class Relay implements Chooser {
  eager: boolean;

  constructor(private readonly inner: Chooser) {
    this.eager = inner.eager;
  }

  chooseProcess(
    ready: readonly Process[],
    current: Process | undefined,
    turnOver: boolean,
  ): Process {
    return this.inner.chooseProcess(ready, current, turnOver);
  }

  skipsTime(ready: readonly Process[], current: Process | undefined): boolean {
    return this.inner.skipsTime?.(ready, current) ?? false;
  }

  chooseInjections(process: Process, number: number, words: readonly Word[]): Injection[] {
    return this.inner.chooseInjections?.(process, number, words) ?? [];
  }

  failsFrame(process: Process): boolean {
    return this.inner.failsFrame?.(process) ?? false;
  }

  observe(process: Process, step: Step): void {
    this.inner.observe?.(process, step);
  }
}
