// Output of any length, kept in little memory: long text loses its middle, and so does a long line.

import { counted } from "../wording/counted.ts";

/** The lines that are kept at each end of a text, and the characters at each end of a line. */
const LINES_KEPT = 40;
const CHARACTERS_KEPT = 200;

/** Takes text in pieces, and keeps its two ends. */
export class Excerpt {
  readonly #head: string[] = [];
  readonly #tail: string[] = [];
  #lineCount = 0;
  /** The ends of the line that is being written, and how much has gone from between them. */
  #line = "";
  #cut = 0;

  /** @param onLine Hears of every line, kept or not. */
  constructor(private readonly onLine?: (line: string) => void) {}

  write(text: string): void {
    for (const [index, piece] of text.split("\n").entries()) {
      if (index > 0) this.#endLine();
      this.#line += piece;
      const excess = this.#line.length - 2 * CHARACTERS_KEPT;
      if (excess <= 0) continue;
      this.#cut += excess;
      this.#line = this.#line.slice(0, CHARACTERS_KEPT) + this.#line.slice(-CHARACTERS_KEPT);
    }
  }

  /** Ends the last line, and gives what has been kept. */
  finish(): string {
    if (this.#line !== "") this.#endLine();
    const missing = this.#lineCount - 2 * LINES_KEPT;
    const gap = missing > 0 ? [`[${counted(missing, "line")} left out]`] : [];
    return [...this.#head, ...gap, ...this.#tail].join("\n").trimEnd();
  }

  #endLine(): void {
    const gap = this.#cut > 0 ? `[${counted(this.#cut, "character")} left out]` : "";
    const line = (this.#line.slice(0, CHARACTERS_KEPT) + gap + this.#line.slice(CHARACTERS_KEPT))
      .replace(/\r$/, "");
    this.#line = "";
    this.#cut = 0;
    this.onLine?.(line);
    (this.#lineCount++ < LINES_KEPT ? this.#head : this.#tail).push(line);
    if (this.#tail.length > LINES_KEPT) this.#tail.shift();
  }
}

/** The two ends of a text. */
export function excerptOf(text: string): string {
  const excerpt = new Excerpt();
  excerpt.write(text);
  return excerpt.finish();
}
