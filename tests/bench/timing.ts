// How the benchmarks time things, and print them.

/** The median of three runs, in microseconds. */
async function time(work: () => unknown): Promise<number> {
  const times = [];
  for (let run = 0; run < 3; run++) {
    const start = performance.now();
    await work();
    times.push((performance.now() - start) * 1000);
  }
  return times.sort((one, other) => one - other)[1];
}

/** What one round takes, with the cost of starting taken off. */
export async function timeRound(count: number, work: (count: number) => unknown): Promise<number> {
  return (await time(() => work(count)) - await time(() => work(0))) / count;
}

/** Microseconds, in a unit that suits them. */
export function duration(microseconds: number): string {
  const [value, unit] = microseconds < 1000 ? [microseconds, "µs"] : [microseconds / 1000, "ms"];
  return `${Number(value.toPrecision(3))} ${unit}`;
}

/** Prints one line of a table. */
export function row(name: string, ...cells: string[]) {
  console.log(name.padEnd(44) + cells.map((cell) => cell.padEnd(16)).join("").trimEnd());
}
