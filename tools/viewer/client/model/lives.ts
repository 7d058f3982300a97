import type { Step } from "../viewed_run.ts";

/** What a thread's lane shows of it. */
export interface Life {
  /** The numbers of its first and last events. */
  first: number;
  last: number;
  /** Its last program, or the process that it is a further thread of. */
  name: string;
}

/** The life of each thread of a run. */
export function livesIn(steps: readonly Step[]): Map<number, Life> {
  const lives = new Map<number, Life>();
  const lifeOf = (pid: number, first: number): Life => {
    if (!lives.has(pid)) lives.set(pid, { first, last: Infinity, name: "" });
    return lives.get(pid)!;
  };
  for (const { pid, process, number, kind, text, successor, changes = [] } of steps) {
    const life = lifeOf(pid, number);
    life.last = kind === "exit" || process && text.startsWith("exit(") ? number : Infinity;
    if (process) life.name = `in pid ${process}`;
    if (successor) lifeOf(successor, number);
    for (const [table, key, program] of changes) {
      if (table === "processes" && program !== null) {
        lifeOf(Number(key), number).name = `${program}`;
      }
    }
  }
  return lives;
}
