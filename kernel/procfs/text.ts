// How the files of /proc lay out their text.

/** A size, in a column of its own. */
export function kilobytes(bytes: number): string {
  return `${String(Math.floor(bytes / 1024)).padStart(8)} kB`;
}

/** Each text with its newline. */
export function lines(texts: string[]): string {
  return texts.map((text) => `${text}\n`).join("");
}

/** Hexadecimal digits, with zeros in front. */
export function padHex(value: number | bigint, width: number): string {
  return value.toString(16).padStart(width, "0");
}

/** A line for each size in bytes, as `/proc/meminfo` has them. */
export function sizeLines(sizes: Record<string, number>): string {
  return lines(
    Object.entries(sizes).map(([name, bytes]) => `${name}:`.padEnd(16) + kilobytes(bytes)),
  );
}

/**
 * Whether `/proc` has an item: a file such as `cpuinfo` or `PID/maps`, a line such as
 * `PID/status/Name`, or a field such as `PID/stat/22`. An older recording knew fewer.
 */
export type Shows = (item: string) => boolean;
