// A pipe is a ring of sixteen pages, filled as Linux fills it: a write starts a new page unless its
// odd bytes fit in the last one. So a write of up to a page is never mixed with another.

import { EAGAIN, ENOMEM, EPIPE } from "../../abi/errno.ts";
import { POLLERR, POLLHUP, POLLIN, POLLOUT, S_IFIFO } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { SI_USER } from "../../abi/sigaction.ts";
import { SIGPIPE } from "../../abi/signals.ts";
import { NO_FRAME } from "../../mm/frame_allocator.ts";
import { MemoryObject } from "../../mm/memory_object.ts";
import { copyIn, copyOut } from "../../mm/user_copy.ts";
import type { Kernel } from "../kernel.ts";
import { type Blocking, ERESTARTSYS, type WaitQueue } from "../scheduling/wait.ts";
import { signalThread } from "../signals/send.ts";
import { sentBy } from "../signals/signal_info.ts";
import { type Attributes, Inode, type Request } from "./inode.ts";
import type { OpenFile } from "./open_file.ts";

const RING_PAGES = 16;

/** The unread bytes of one page of the ring. */
interface Chunk {
  readonly frame: number;
  start: number;
  end: number;
}

/** A pipe, which has one open file for each end. */
export class Pipe extends Inode {
  override readonly seekable = false;
  readonly memory: MemoryObject;
  readonly #chunks: Chunk[] = [];
  readonly #waiters: WaitQueue = new Set();
  #nextPage = 0;
  #hasReader = true;
  #hasWriter = true;

  constructor(private readonly kernel: Kernel, attributes: Attributes) {
    super(S_IFIFO, attributes);
    this.memory = new MemoryObject(kernel.memory);
  }

  override *read({ thread, file, address, length }: Request): Blocking {
    const wait = { reason: `data in pipe ${this.number}`, queue: this.#waiters };
    while (length > 0 && this.#chunks.length === 0 && this.#hasWriter) {
      if (file.nonblocking) return -EAGAIN;
      if ((yield wait) === "interrupted") return -ERESTARTSYS;
    }
    let done = 0;
    while (done < length && this.#chunks.length > 0) {
      const chunk = this.#chunks[0];
      const count = Math.min(length - done, chunk.end - chunk.start);
      const error = copyOut(
        thread.space,
        address + done,
        this.kernel.memory.ram.inFrame(chunk.frame, chunk.start, count),
      );
      if (error) return done || error;
      done += count;
      chunk.start += count;
      if (chunk.start === chunk.end) this.#chunks.shift();
      this.#changed();
    }
    return done;
  }

  override *write({ thread, file, address, length }: Request): Blocking {
    const wait = { reason: `room in pipe ${this.number}`, queue: this.#waiters };
    let done = 0;
    const append = (chunk: Chunk, count: number): number => {
      const error = copyIn(
        thread.space,
        address + done,
        this.kernel.memory.ram.inFrame(chunk.frame, chunk.end, count),
      );
      if (error) return error;
      chunk.end += count;
      done += count;
      this.#changed();
      return 0;
    };
    const last = this.#chunks.at(-1);
    const odd = length % PAGE_SIZE;
    if (this.#hasReader && last && last.end + odd <= PAGE_SIZE) {
      const error = append(last, odd);
      if (error) return error;
    }
    while (done < length) {
      if (!this.#hasReader) {
        signalThread(thread, sentBy(thread, SIGPIPE, SI_USER));
        return done || -EPIPE;
      }
      if (this.#chunks.length === RING_PAGES) {
        if (file.nonblocking) return done || -EAGAIN;
        if ((yield wait) === "interrupted") return done || -ERESTARTSYS;
        continue;
      }
      // An empty pipe starts again at its first page, so a quiet one holds one frame.
      if (this.#chunks.length === 0) this.#nextPage = 0;
      const chunk = { frame: this.memory.frameAt(this.#nextPage), start: 0, end: 0 };
      const error = chunk.frame === NO_FRAME
        ? -ENOMEM
        : append(chunk, Math.min(PAGE_SIZE, length - done));
      if (error) return done || error;
      this.#chunks.push(chunk);
      this.#nextPage = (this.#nextPage + 1) % RING_PAGES;
    }
    return done;
  }

  override poll(file: OpenFile): number {
    if (file.readable) {
      return (this.#chunks.length > 0 ? POLLIN : 0) | (this.#hasWriter ? 0 : POLLHUP);
    }
    return (this.#chunks.length < RING_PAGES ? POLLOUT : 0) | (this.#hasReader ? 0 : POLLERR);
  }

  override closed(file: OpenFile): void {
    if (file.readable) this.#hasReader = false;
    else this.#hasWriter = false;
    this.#changed();
  }

  #changed(): void {
    this.kernel.scheduler.wakeAll(this.#waiters);
    this.kernel.scheduler.wakeAll(this.kernel.fs.pollers);
  }
}
