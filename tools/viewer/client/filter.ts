import type { Kind } from "./kinds.ts";
import type { Step } from "./recording.ts";

/**
 * The indexes of the steps that pass a filter. A step must hold every word of the query, in any
 * case. Words like `pid:3` name processes instead, and it must belong to one of those.
 */
export function filterSteps(
  steps: readonly Step[],
  query: string,
  hidden: ReadonlySet<Kind>,
): number[] {
  const pids: number[] = [];
  const words: string[] = [];
  for (const word of query.toLowerCase().match(/\S+/g) ?? []) {
    if (/^pid:\d+$/.test(word)) pids.push(Number(word.slice("pid:".length)));
    else words.push(word);
  }
  return [...steps.keys()].filter((index) => {
    const { pid, kind, text } = steps[index];
    return !hidden.has(kind) && (pids.length === 0 || pids.includes(pid)) &&
      words.every((word) => text.toLowerCase().includes(word));
  });
}
