import { toText } from "../abi/text.ts";

const NOTHING = new Uint8Array();

/** Keeps the start of what is written to one stream. */
export class CapturedOutput {
  #bytes = NOTHING;
  #length = 0;

  /** @param limit The most bytes to keep, so that an endless writer cannot fill the host's memory. */
  constructor(private readonly limit: number) {}

  /** Returns how many bytes there was room for. */
  write(bytes: Uint8Array): number {
    const kept = Math.min(bytes.length, this.limit - this.#length);
    const length = this.#length + kept;
    if (length > this.#bytes.length) {
      const larger = new Uint8Array(2 * length);
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes.set(kept < bytes.length ? bytes.subarray(0, kept) : bytes, this.#length);
    this.#length = length;
    return kept;
  }

  /** All that it has kept. */
  get text(): string {
    return this.#length === 0 ? "" : toText(this.#bytes.subarray(0, this.#length));
  }
}
