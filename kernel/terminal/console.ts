// The console where it is no terminal: the host's standard streams, as three devices.

import { EPIPE } from "../../abi/errno.ts";
import { S_IFCHR } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { type FileUse, Inode, type InodeKind, TMPFS, type Transfer } from "../fs/inode.ts";
import type { Direction } from "../fs/transfer.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { type Blocking, ERESTARTSYS } from "../scheduling/wait.ts";

/** The most that one read asks the host for, and the most that is handed to it at a time. */
const [MAX_READ, MAX_WRITE] = [16 * 2 ** 20, 16 * PAGE_SIZE];
const CONSOLE: InodeKind = { type: S_IFCHR, fileSystem: TMPFS, isStream: true, console: "stream" };
const MODE = 0o666;
const NOTHING = new Uint8Array();

/** The host's side of the console. Each method returns how many bytes it moved, or a negated errno. */
export interface HostStreams {
  /**
   * Gives 0 at the end of the input. The machine stands still while it waits. `-ERESTARTSYS` says
   * that it has given up waiting, because the run is to stop.
   */
  read(buffer: Uint8Array): number;
  write(descriptor: 1 | 2, bytes: Uint8Array): number;
}

/** Standard input. */
export class ConsoleInput extends Inode {
  /** What the host has given, and a bad buffer has failed to take. */
  #unread: Uint8Array = NOTHING;

  constructor(number: number, private readonly host: HostStreams) {
    super(CONSOLE, { number, mode: MODE });
  }

  override touches(footprint: Footprint, use: FileUse): void {
    if (use === "read") footprint.writes("console input");
  }

  override shortCount(_direction: Direction, moved: number): number {
    return moved >> 1;
  }

  override read({ buffer }: Transfer): number | Blocking {
    // A buffer that is empty or plainly bad must not wait for input.
    buffer.transfer("store", 1, () => 0);
    if (buffer.remaining === 0 || buffer.error) return buffer.error;
    // The host is asked only once: a second time it could block, although there is data to return.
    if (this.#unread.length === 0) {
      const bytes = new Uint8Array(Math.min(buffer.remaining, MAX_READ));
      const length = this.host.read(bytes);
      if (length === -ERESTARTSYS) return awaitStop();
      if (length <= 0) return length;
      this.#unread = bytes.subarray(0, length);
    }
    const moved = buffer.fillFrom(this.#unread);
    this.#unread = this.#unread.subarray(moved);
    return moved;
  }
}

/** Keeps a reader blocked, so that the report shows what it was waiting for. */
function* awaitStop(): Blocking {
  yield { reason: "standard input" };
  return -ERESTARTSYS;
}

/** Standard output or error. */
export class ConsoleOutput extends Inode {
  constructor(
    number: number,
    private readonly host: HostStreams,
    private readonly descriptor: 1 | 2,
  ) {
    super(CONSOLE, { number, mode: MODE });
  }

  override touches(footprint: Footprint, use: FileUse): void {
    if (use === "write") footprint.writes("console output");
  }

  override shortCount(_direction: Direction, moved: number): number {
    return moved >> 1;
  }

  override write(transfer: Transfer): number {
    return writeToHost(transfer, (bytes) => this.host.write(this.descriptor, bytes));
  }
}

/** Hands a write to the host in pieces. `write` answers as `HostStreams.write` does. */
export function writeToHost(transfer: Transfer, write: (bytes: Uint8Array) => number): number {
  const { buffer } = transfer;
  let done = 0;
  while (buffer.remaining > 0 && !buffer.error) {
    const bytes = new Uint8Array(Math.min(buffer.remaining, MAX_WRITE));
    const length = buffer.drainTo(bytes);
    const written = length && write(length < bytes.length ? bytes.slice(0, length) : bytes);
    transfer.isBroken = written === -EPIPE;
    if (written < 0) return done || written;
    done += written;
    if (written < length) break;
  }
  return done || buffer.error;
}
