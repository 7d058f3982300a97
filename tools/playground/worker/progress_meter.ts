import { currentStack } from "../../../userland/script/stack_trace.ts";
import type { Progress } from "../protocol.ts";

/** Milliseconds between two reports. */
const PERIOD = 150;

/** Tells the page now and then how far a job has come. */
export class ProgressMeter {
  #runs = 0;
  #plannedRuns: number | undefined;
  #toldAt = performance.now();

  /** @param file The script whose loops are to be named. */
  constructor(private readonly file: string, private readonly tell: (progress: Progress) => void) {}

  /** A search has made one more run. */
  countRun(plannedRuns: number): void {
    this.#runs++;
    this.#plannedRuns = plannedRuns < Infinity ? plannedRuns : undefined;
    this.look(0);
  }

  /** Serves as the option `shouldStop`, which is also asked from inside a script's long loop. */
  readonly look = (steps: number): false => {
    if (performance.now() < this.#toldAt + PERIOD) return false;
    this.#toldAt = performance.now();
    const loopLine = currentStack(new Map()).find(({ file }) => file === this.file)?.line;
    this.tell({ steps, runs: this.#runs, plannedRuns: this.#plannedRuns, loopLine });
    return false;
  };
}
