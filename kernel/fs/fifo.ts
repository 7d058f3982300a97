// A FIFO is a pipe with a name. Opening one end waits for someone to open the other.

import { ENXIO } from "../../abi/errno.ts";
import { POLLHUP } from "../../abi/fcntl.ts";
import type { Blocking } from "../scheduling/wait.ts";
import { type Attributes, type InodeServices, TMPFS, type Transfer } from "./inode.ts";
import type { OpenFile } from "./open_file.ts";
import { PIPE, Pipe } from "./pipe.ts";

/** A named pipe. */
export class Fifo extends Pipe {
  /** How often each end has been opened, so that a waiter knows of a partner that has left again. */
  readonly #opened = { reader: 0, writer: 0 };
  /** The readers that did not wait for a writer, and have not seen one yet. They get no `POLLHUP`. */
  readonly #early = new Set<OpenFile>();

  constructor(kernel: InodeServices, attributes: Attributes) {
    super(kernel, attributes, { ...PIPE, fileSystem: TMPFS });
  }

  override *open(file: OpenFile): Blocking {
    const { readable, writable, nonblocking } = file;
    if (writable && !readable && nonblocking && this.readers.size === 0) return -ENXIO;
    const error = super.open(file) as number;
    if (error) return error;
    if (readable) this.#opened.reader++;
    if (writable) {
      this.#opened.writer++;
      this.#early.clear();
    }
    this.changed(0);
    // Opening is a meeting: each side goes on only once the other has come.
    const { tracer, running: opener } = this.kernel;
    tracer?.release(opener!, this.#opened);
    if (this.readers.size > 0 && this.writers.size > 0) return this.#meet();
    if (nonblocking) {
      this.#early.add(file);
      return 0;
    }
    const partner = readable ? "writer" : "reader";
    for (const seen = this.#opened[partner]; this.#opened[partner] === seen;) {
      const error = yield* this.wait(file, `a ${partner} to open`);
      if (!error || this.#opened[partner] !== seen) continue;
      this.closed(file);
      return error;
    }
    return this.#meet();
  }

  #meet(): number {
    this.kernel.tracer?.acquire(this.kernel.running!, this.#opened);
    return 0;
  }

  override *read(transfer: Transfer): Blocking {
    const moved = yield* super.read(transfer);
    if (moved > 0) transfer.file.markAccessed();
    return moved;
  }

  override *write(transfer: Transfer): Blocking {
    const moved = yield* super.write(transfer);
    if (moved > 0) this.markModified(this.kernel.clock.wallTime);
    return moved;
  }

  override poll(file: OpenFile): number {
    return super.poll(file) & ~(this.#early.has(file) ? POLLHUP : 0);
  }

  override closed(file: OpenFile): void {
    this.#early.delete(file);
    super.closed(file);
  }
}
