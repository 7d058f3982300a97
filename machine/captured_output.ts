import { toText } from "../abi/text.ts";

/** Past this, a write fails with `ENOSPC`, so an endless writer cannot fill the host's memory. */
const MAX_BYTES = 16 * 2 ** 20;

const NOTHING = new Uint8Array();

/** A console that keeps what is written, for the report. */
export class CapturedOutput {
  readonly #streams = [1, 2].map(() => ({ bytes: NOTHING, length: 0 }));

  /** False when there is no room. */
  write(descriptor: 1 | 2, bytes: Uint8Array): boolean {
    if (this.#streams[0].length + this.#streams[1].length + bytes.length > MAX_BYTES) return false;
    const stream = this.#streams[descriptor - 1];
    const length = stream.length + bytes.length;
    if (length > stream.bytes.length) {
      const larger = new Uint8Array(2 * length);
      larger.set(stream.bytes);
      stream.bytes = larger;
    }
    stream.bytes.set(bytes, stream.length);
    stream.length = length;
    return true;
  }

  /** All that was written to a descriptor. */
  text(descriptor: 1 | 2): string {
    const { bytes, length } = this.#streams[descriptor - 1];
    return length === 0 ? "" : toText(bytes.subarray(0, length));
  }
}
