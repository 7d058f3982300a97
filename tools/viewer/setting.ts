/** What a page needs to know of where its program came from. */
export interface Setting {
  /** The program's name. */
  readonly title: string;
  /** Turns a source file's path into what the reader should see. */
  shortenPath(file: string): string;
  /**
   * The text of a file that a call stack names, if the page may have it. A binary can name any
   * file at all, so only a script is to be taken at its word.
   */
  readSource(file: string, namedBy: "script" | "binary"): string | undefined;
  /** The data races to leave out, as `findRaces` takes them. */
  readonly ignoreRaces?: readonly string[];
}
