// The console's host side, made from a machine's options.

import { ENOSPC } from "../abi/errno.ts";
import { errnoName } from "../abi/names.ts";
import { ERESTARTSYS } from "../kernel/scheduling/wait.ts";
import type { HostStreams } from "../kernel/terminal/console.ts";
import { requireRange } from "../kernel/usage_error.ts";
import { CapturedOutput } from "./captured_output.ts";
import type { Reader } from "./host_input.ts";
import type { MachineOptions } from "./options.ts";

/** Past this, a write fails with `ENOSPC`. */
const MAX_CAPTURED = 16 * 2 ** 20;

/** Thrown by a machine's `stdin` or `onOutput` function, it makes the program's call fail. */
export class StreamError extends Error {
  /** The error's kind. */
  override readonly name: string = "StreamError";

  /**
   * Says how the call fails.
   *
   * @param errno The error that the program gets. `EPIPE` comes with `SIGPIPE`.
   * @param written How many bytes went out first. If any did, the write is short and does not fail.
   */
  constructor(readonly errno: number, readonly written: number = 0) {
    super(errnoName(errno));
    requireRange("a stream's errno", errno, 1, ERESTARTSYS - 1);
    requireRange("the number of bytes written", written, 0, Number.MAX_SAFE_INTEGER);
  }
}

/** Thrown by a `stdin` function that has given up waiting, because `shouldStop` now says yes. */
export class ReadAbandoned extends Error {}

/** The streams of one run. Output that no function takes is kept for the report. */
export class Streams implements HostStreams {
  readonly stdout: CapturedOutput = new CapturedOutput(MAX_CAPTURED);
  readonly stderr: CapturedOutput = new CapturedOutput(MAX_CAPTURED);

  constructor(
    private readonly input: Reader,
    private readonly onOutput: MachineOptions["onOutput"],
  ) {}

  read(buffer: Uint8Array): number {
    try {
      return this.input(buffer);
    } catch (error) {
      if (error instanceof StreamError) return -error.errno;
      if (error instanceof ReadAbandoned) return -ERESTARTSYS;
      throw error;
    }
  }

  write(descriptor: 1 | 2, bytes: Uint8Array): number {
    const { onOutput } = this;
    if (!onOutput) return (descriptor === 1 ? this.stdout : this.stderr).write(bytes) || -ENOSPC;
    const { length } = bytes;
    try {
      onOutput(descriptor, bytes);
      return length;
    } catch (error) {
      if (error instanceof StreamError) return Math.min(error.written, length) || -error.errno;
      throw error;
    }
  }
}
