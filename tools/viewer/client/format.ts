// Numbers in words.

/** A number with its thousands marked. */
export function grouped(number: number): string {
  return number.toLocaleString("en");
}

/** A count with its noun: "1 page", "2 pages". */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : noun.endsWith("s") ? "es" : "s"}`;
}
