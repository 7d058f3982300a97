import type { Kind } from "../kinds.ts";
import type { ViewedRun } from "../viewed_run.ts";

/** Which steps the reader wants to see. */
export interface Filter {
  /** A step must hold every word, in any case. Words like `pid:3` name the threads that it may be of. */
  readonly query: string;
  readonly hidden: ReadonlySet<Kind>;
  readonly showsStartUp: boolean;
  readonly onlyTold: boolean;
}

/** How a page opens. */
export const NO_FILTER: Filter = {
  query: "",
  hidden: new Set(),
  showsStartUp: false,
  onlyTold: false,
};

/** Whether the last step of a start-up stands for all of it. A search looks inside. */
export function foldsStartUp({ showsStartUp, query }: Filter): boolean {
  return !showsStartUp && query.trim() === "";
}

/** The indexes of the steps that pass a filter. See `Session` for `told` and `startUps`. */
export function filterSteps(
  { run: { steps }, told, startUps }: {
    run: ViewedRun;
    told: ReadonlySet<number>;
    startUps: ReadonlyMap<number, number>;
  },
  filter: Filter,
): number[] {
  const pids: number[] = [];
  const words: string[] = [];
  for (const word of filter.query.toLowerCase().match(/\S+/g) ?? []) {
    if (/^pid:\d+$/.test(word)) pids.push(Number(word.slice("pid:".length)));
    else words.push(word);
  }
  const folds = foldsStartUp(filter);
  return [...steps.keys()].filter((index) => {
    const { pid, kind, text, isStartUp } = steps[index];
    if (filter.onlyTold && !told.has(index)) return false;
    if (isStartUp && folds) return startUps.has(index);
    return !filter.hidden.has(kind) && (pids.length === 0 || pids.includes(pid)) &&
      words.every((word) => text.toLowerCase().includes(word));
  });
}
