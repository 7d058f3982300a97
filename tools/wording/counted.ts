// Numbers in words. Nothing in this folder touches the host, so the pages share it with the command.

/** A count with its noun: "1 run", "2,000 runs", "2 processes". */
export function counted(count: number, noun: string): string {
  return `${withCommas(count)} ${noun}${count === 1 ? "" : noun.endsWith("s") ? "es" : "s"}`;
}

/** A whole number with its thousands set apart. */
export function withCommas(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}
