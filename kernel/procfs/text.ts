// How the files of /proc lay out their text.

/** A size, in a column of its own. */
export function kilobytes(bytes: number): string {
  return `${String(bytes / 1024).padStart(8)} kB`;
}

/** Each text with its newline. */
export function lines(texts: string[]): string {
  return texts.map((text) => `${text}\n`).join("");
}
