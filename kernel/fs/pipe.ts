// A pipe is a ring of sixteen pages, filled as Linux fills it: a write starts a new page unless its
// odd bytes fit in the last one. So a write of up to a page is never mixed with another.

import { EAGAIN, ENOMEM, EPIPE } from "../../abi/errno.ts";
import { O_ASYNC, O_DIRECT, POLLERR, POLLHUP, S_IFIFO } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { NO_FRAME } from "../../mm/frame_allocator.ts";
import { MemoryObject } from "../../mm/memory_object.ts";
import { KernelPanic } from "../../mm/panic.ts";
import type { UserBuffer } from "../../mm/user_buffer.ts";
import { type Blocking, ERESTARTSYS, type WaitQueue } from "../scheduling/wait.ts";
import {
  type Attributes,
  Inode,
  type InodeKind,
  type InodeServices,
  PIPEFS,
  READABLE,
  type Transfer,
  WRITABLE,
} from "./inode.ts";
import type { OpenFile } from "./open_file.ts";
import { Readiness } from "./readiness.ts";

const PIPE: InodeKind = {
  type: S_IFIFO,
  fileSystem: PIPEFS,
  isStream: true,
  specialFlags: O_DIRECT | O_ASYNC,
};
const RING_PAGES = 16;

/** The unread bytes of one page of the ring. */
interface Chunk {
  readonly page: number;
  /** Written under `O_DIRECT`: nothing joins it, and one read takes it whole or drops the rest. */
  readonly isPacket: boolean;
  start: number;
  end: number;
}

/** A pipe, which has one open file for each end. */
export class Pipe extends Inode {
  override readonly memory: MemoryObject;
  override readonly readiness: Readiness = new Readiness();
  readonly #chunks: Chunk[] = [];
  readonly #waiters: WaitQueue = new Set();
  /** The reads and writes that have waited, and have yet to go on. */
  #suspended = 0;
  #hasReader = true;
  #hasWriter = true;

  constructor(private readonly kernel: InodeServices, attributes: Attributes) {
    super(PIPE, attributes);
    this.memory = new MemoryObject(kernel.memory);
  }

  override *read({ file, buffer }: Transfer): Blocking {
    while (buffer.remaining > 0 && this.#chunks.length === 0 && this.#hasWriter) {
      const error = yield* this.#wait(file, "data");
      if (error) return error;
    }
    let done = 0;
    while (buffer.remaining > 0 && this.#chunks.length > 0) {
      const chunk = this.#chunks[0];
      const count = Math.min(buffer.remaining, chunk.end - chunk.start);
      if (buffer.fillFrom(this.#bytes(chunk, chunk.start, count)) < count) break;
      done += count;
      chunk.start += count;
      const wasFull = this.#chunks.length === RING_PAGES;
      if (chunk.start === chunk.end || chunk.isPacket) this.#chunks.shift();
      this.#changed(wasFull ? WRITABLE : 0);
      if (chunk.isPacket) break;
    }
    return done || buffer.error;
  }

  override *write(transfer: Transfer): Blocking {
    const { file, buffer } = transfer;
    let done = 0;
    const last = this.#chunks.at(-1);
    const odd = buffer.remaining % PAGE_SIZE;
    if (this.#hasReader && last && !last.isPacket && last.end + odd <= PAGE_SIZE) {
      if (!this.#append(last, buffer, odd)) return buffer.error;
      done = odd;
    }
    while (buffer.remaining > 0) {
      if (!this.#hasReader) {
        transfer.isBroken = true;
        return done || -EPIPE;
      }
      if (this.#chunks.length === RING_PAGES) {
        const error = yield* this.#wait(file, "room");
        if (error) return done || error;
        continue;
      }
      // An empty pipe starts again at its first page, so a quiet one holds one frame.
      const page = ((this.#chunks.at(-1)?.page ?? -1) + 1) % RING_PAGES;
      if (this.memory.frameAt(page) === NO_FRAME) return done || -ENOMEM;
      const chunk = { page, isPacket: (file.flags & O_DIRECT) !== 0, start: 0, end: 0 };
      if (!this.#append(chunk, buffer, Math.min(PAGE_SIZE, buffer.remaining))) break;
      done += chunk.end;
    }
    return done || buffer.error;
  }

  override poll(file: OpenFile): number {
    if (file.readable) {
      return (this.#chunks.length > 0 ? READABLE : 0) | (this.#hasWriter ? 0 : POLLHUP);
    }
    return (this.#chunks.length < RING_PAGES ? WRITABLE : 0) | (this.#hasReader ? 0 : POLLERR);
  }

  override unread(): number {
    return this.#chunks.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  override closed(file: OpenFile): void {
    if (file.readable) this.#hasReader = false;
    else this.#hasWriter = false;
    this.#changed(POLLERR | POLLHUP);
  }

  override free(): void {
    if (this.#suspended > 0) {
      throw new KernelPanic(`pipe ${this.number} is freed, but a blocked call still needs it`);
    }
    super.free();
  }

  override check(): void {
    if (this.#chunks.every(({ page }) => this.memory.frames.has(page))) return;
    throw new KernelPanic(`pipe ${this.number} has unread bytes in a page with no frame`);
  }

  /** Waits for the pipe to change. Returns 0, or the error for a call that may not wait. */
  *#wait(file: OpenFile, what: "data" | "room"): Blocking {
    if (file.nonblocking) return -EAGAIN;
    this.#suspended++;
    const wakeup = yield { reason: `${what} in pipe ${this.number}`, queue: this.#waiters };
    this.#suspended--;
    return wakeup === "interrupted" ? -ERESTARTSYS : 0;
  }

  /** Adds `count` bytes to a chunk. False, and none added, if they cannot all be had. */
  #append(chunk: Chunk, buffer: UserBuffer, count: number): boolean {
    if (buffer.drainTo(this.#bytes(chunk, chunk.end, count)) < count) return false;
    chunk.end += count;
    if (chunk !== this.#chunks.at(-1)) this.#chunks.push(chunk);
    this.#changed(count > 0 ? READABLE : 0);
    return true;
  }

  #bytes({ page }: Chunk, start: number, count: number): Uint8Array {
    return this.kernel.memory.ram.inFrame(this.memory.frames.get(page)!, start, count);
  }

  #changed(events: number): void {
    this.kernel.scheduler.wakeAll(this.#waiters);
    this.readiness.announce(events);
  }
}
