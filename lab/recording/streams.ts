// The host's streams in a recording: what was read, and which reads and writes went wrong.

import type { HostStreams } from "../../kernel/terminal/console.ts";
import type { Recording } from "./format.ts";

/** Passes reads and writes on to the host, and writes down what came of them. */
export class StreamRecorder implements HostStreams {
  readonly input: string[] = [];
  readonly errors: number[] = [];
  #transfers = 0;

  constructor(private readonly host: HostStreams) {}

  read(buffer: Uint8Array): number {
    const result = this.host.read(buffer);
    if (result >= 0) this.input.push(buffer.subarray(0, result).toBase64());
    return this.#note(result, result < 0);
  }

  write(descriptor: 1 | 2, bytes: Uint8Array): number {
    const { length } = bytes;
    const result = this.host.write(descriptor, bytes);
    return this.#note(result, result < length);
  }

  #note(result: number, wentWrong: boolean): number {
    if (wentWrong) this.errors.push(this.#transfers, result);
    this.#transfers++;
    return result;
  }
}

/** Gives the recorded results. What was written reaches the host again, whatever that then says. */
export class StreamPlayer implements HostStreams {
  #transfers = 0;
  #piecesUsed = 0;
  #errorsUsed = 0;

  constructor(
    private readonly host: HostStreams,
    private readonly recording: Pick<Recording, "input" | "streamErrors">,
  ) {}

  read(buffer: Uint8Array): number {
    const error = this.#nextError();
    if (error !== undefined) return error;
    const piece = Uint8Array.fromBase64(this.recording.input[this.#piecesUsed++] ?? "")
      .subarray(0, buffer.length);
    buffer.set(piece);
    return piece.length;
  }

  write(descriptor: 1 | 2, bytes: Uint8Array): number {
    const result = this.#nextError() ?? bytes.length;
    if (result > 0) this.host.write(descriptor, bytes.subarray(0, result));
    return result;
  }

  #nextError(): number | undefined {
    const { streamErrors = [] } = this.recording;
    if (streamErrors[this.#errorsUsed] !== this.#transfers++) return undefined;
    this.#errorsUsed += 2;
    return streamErrors[this.#errorsUsed - 1];
  }
}
