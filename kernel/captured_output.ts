/** Past this, a write fails with `ENOSPC`, so an endless writer cannot fill the host's memory. */
const MAX_BYTES = 16 * 2 ** 20;

/** A console that keeps what is written, for the report. */
export class CapturedOutput {
  // One decoder for each descriptor, since a character may be split between two writes.
  readonly #streams = [1, 2].map(() => ({
    text: "",
    decoder: new TextDecoder("utf-8", { ignoreBOM: true }),
  }));
  #size = 0;

  /** False when there is no room. */
  write(descriptor: 1 | 2, bytes: Uint8Array): boolean {
    if (this.#size + bytes.length > MAX_BYTES) return false;
    this.#size += bytes.length;
    const stream = this.#streams[descriptor - 1];
    stream.text += stream.decoder.decode(bytes, { stream: true });
    return true;
  }

  /** All that was written to a descriptor. */
  text(descriptor: 1 | 2): string {
    const { text, decoder } = this.#streams[descriptor - 1];
    return text + decoder.decode();
  }
}
