// Reads a file or standard input as it comes, a chunk or a line at a time.

import { S_IFREG, SEEK_CUR } from "kernlet";
import { fstat, isSameFile, typeOf } from "./files.ts";
import { Fatal, type Steps, type Tool } from "./utility.ts";

/** The byte that ends a line. */
export const NEWLINE = 10;
/** About what the host spends on an array of bytes, beside the bytes. */
export const ARRAY_OVERHEAD = 200;
const LONGEST_LINE = 16 * 2 ** 20;

/** An open input. */
export class Input {
  /** Whether a NUL has been read, which no text has. */
  isBinary = false;
  #unread: Uint8Array = new Uint8Array();
  #hasEnded = false;

  constructor(
    private readonly tool: Tool,
    private readonly descriptor: number,
    private readonly onError: () => Steps,
  ) {}

  /** What one `read` gives; nothing at the end, or after an error. */
  *chunk(): Steps<Uint8Array | undefined> {
    // A terminal would wait for more after its end.
    if (this.#hasEnded) return undefined;
    const bytes = yield* this.tool.sys.readBytes(this.descriptor);
    if (bytes === -1) yield* this.onError();
    else if (bytes.length > 0) return bytes;
    this.#hasEnded = true;
  }

  /** The next line, without its newline; nothing at the end. */
  *line(): Steps<Uint8Array | undefined> {
    const pieces: Uint8Array[] = [];
    let length = 0;
    let end: number;
    while ((end = this.#unread.indexOf(NEWLINE)) < 0) {
      pieces.push(this.#unread);
      length += this.#unread.length;
      if (length > LONGEST_LINE) throw new Fatal("a line is longer than 16 MiB");
      yield* this.tool.claim(length + pieces.length * ARRAY_OVERHEAD);
      this.#unread = (yield* this.chunk()) ?? new Uint8Array();
      if (this.#hasEnded) return length > 0 ? concat(pieces) : undefined;
      this.isBinary ||= this.#unread.includes(0);
    }
    pieces.push(this.#unread.subarray(0, end));
    this.#unread = this.#unread.subarray(end + 1);
    return concat(pieces);
  }

  /** Whether what is written to standard output would be read again here, for ever. */
  *isOutput(): Steps<boolean> {
    const { sys } = this.tool;
    const [from, to] = [yield* fstat(sys, this.descriptor), yield* fstat(sys, 1)];
    if (!from || !to || typeOf(to) !== S_IFREG || !isSameFile(from, to)) return false;
    return (yield* sys.lseek(this.descriptor, 0, SEEK_CUR)) < to.size;
  }
}

/** Opens a file for `use`; `-` is standard input. `onError` runs just after a call has failed. */
export function* withInput(
  tool: Tool,
  path: string,
  onError: () => Steps,
  use: (input: Input) => Steps,
): Steps {
  const descriptor = path === "-" ? 0 : yield* tool.sys.open(path);
  if (descriptor < 0) return yield* onError();
  yield* use(new Input(tool, descriptor, onError));
  if (path !== "-") yield* tool.sys.close(descriptor);
}

/** Several runs of bytes as one. */
export function concat(pieces: readonly Uint8Array[]): Uint8Array {
  if (pieces.length === 1) return pieces[0];
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}
