import type { Step } from "../viewed_run.ts";

/** For the last step of each binary's start-up, how many events that start-up has. */
export function findStartUps(steps: readonly Step[]): Map<number, number> {
  const startUps = new Map<number, number>();
  /** For each thread that is starting up, its latest step. */
  const latest = new Map<number, number>();
  steps.forEach(({ pid, isStartUp, successor }, index) => {
    if (!isStartUp) return void (successor === undefined && latest.delete(pid));
    const previous = latest.get(pid) ?? -1;
    startUps.set(index, (startUps.get(previous) ?? 0) + 1).delete(previous);
    latest.set(pid, index);
  });
  return startUps;
}
