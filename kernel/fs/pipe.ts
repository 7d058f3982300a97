// A pipe is a ring of pages, filled as Linux fills it: a write starts a new page unless its
// odd bytes fit in the last one. So a write of up to a page is never mixed with another.

import { EAGAIN, EINVAL, ENOMEM, EPIPE } from "../../abi/errno.ts";
import { O_ASYNC, O_DIRECT, POLLERR, POLLHUP, S_IFIFO } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { NO_FRAME } from "../../mm/frame_allocator.ts";
import { MemoryObject } from "../../mm/memory_object.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { roundUp } from "../../mm/ram.ts";
import type { UserBuffer } from "../../mm/user_buffer.ts";
import type { Task } from "../scheduling/chooser.ts";
import type { Footprint, Gate } from "../scheduling/footprint.ts";
import type { Tracer } from "../scheduling/tracer.ts";
import { type Blocking, ERESTARTSYS, type WaitQueue } from "../scheduling/wait.ts";
import {
  type Attributes,
  type FileUse,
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
import type { Direction } from "./transfer.ts";

/** What pipes without a name have in common. */
export const PIPE: InodeKind = {
  type: S_IFIFO,
  fileSystem: PIPEFS,
  isStream: true,
  specialFlags: O_DIRECT | O_ASYNC,
};
/** The bytes that a pipe holds, until `F_SETPIPE_SZ` says otherwise. */
export const DEFAULT_PIPE_SIZE: number = 16 * PAGE_SIZE;

/** The unread bytes of one page of the ring. */
interface Chunk {
  page: number;
  /** Written under `O_DIRECT`: nothing joins it, and one read takes it whole or drops the rest. */
  readonly isPacket: boolean;
  start: number;
  end: number;
  /** For a tracer: where each write ends that has not been read yet. Each is its own channel. */
  writes?: { readonly end: number }[];
}

/** A pipe's pages are the kernel's own, and so never go to swap. */
class PipeBuffer extends MemoryObject {
  protected override addPage(index: number): number {
    return super.addPage(index, "kernel");
  }
}

/** A pipe. Its ends are open files, of which `/proc/PID/fd` and a FIFO's name can give any number. */
export class Pipe extends Inode {
  override readonly memory: MemoryObject;
  override readonly readiness: Readiness = new Readiness();
  readonly #chunks: Chunk[] = [];
  readonly #waiters: WaitQueue = new Set();
  /** The reads and writes that have waited, and have yet to go on. */
  #suspended = 0;
  /** How many bytes arrived last, all at once. */
  #lastArrival = 0;
  #ringPages = DEFAULT_PIPE_SIZE / PAGE_SIZE;
  protected readonly readers: Set<OpenFile> = new Set();
  protected readonly writers: Set<OpenFile> = new Set();

  constructor(
    protected readonly kernel: InodeServices,
    attributes: Attributes,
    kind: InodeKind = PIPE,
  ) {
    super(kind, attributes);
    this.memory = new PipeBuffer(kernel.memory);
  }

  /** How many bytes it can hold. */
  get capacity(): number {
    return this.#ringPages * PAGE_SIZE;
  }

  /** Changes that to a whole number of pages. False if what it holds would not fit. */
  resize(capacity: number): boolean {
    if (this.#chunks.length * PAGE_SIZE > capacity) return false;
    // The pages in use move to the front of the ring, and the others are freed.
    const { frames } = this.memory;
    const used = this.#chunks.map(({ page }) => frames.get(page)!);
    for (const { page } of this.#chunks) frames.delete(page);
    this.memory.drop(0, Infinity);
    this.#chunks.forEach((chunk, page) => frames.set(chunk.page = page, used[page]));
    this.#ringPages = capacity / PAGE_SIZE;
    this.changed(WRITABLE);
    return true;
  }

  override touches(footprint: Footprint, use: FileUse, file: OpenFile): void {
    if (use === "close") return;
    if (use === "poll") footprint.reads(this.nameOf("contents"));
    else footprint.writes(this.nameOf("contents"), this.#canBeRead());
    // Only a read that finds nothing cares whether anyone is left to write.
    if (
      use === "read"
        ? this.#chunks.length === 0
        : use === "open" || (use === "poll" && file.readable)
    ) {
      footprint.reads(this.nameOf("writers"));
    }
    if (use === "open" || (use !== "read" && file.writable)) {
      footprint.reads(this.nameOf("readers"));
    }
  }

  override gate(length: number): Gate | undefined {
    return length > 0
      ? { object: this.nameOf("contents"), has: this.#canBeRead(), needs: 1 }
      : undefined;
  }

  override causes({ readable }: OpenFile): object[] {
    const others = readable ? this.writers : this.readers;
    const first = readable ? this.#chunks[0]?.writes?.[0] : undefined;
    return [...first ? [first] : [], ...others.size === 0 ? [others] : []];
  }

  override closeChannel({ writable }: OpenFile): object {
    return writable ? this.writers : this.readers;
  }

  override open(file: OpenFile): number | Blocking {
    if (file.readable) this.readers.add(file);
    if (file.writable) this.writers.add(file);
    return file.readable || file.writable ? 0 : -EINVAL;
  }

  override *read({ file, buffer }: Transfer): Blocking {
    while (buffer.remaining > 0 && this.#chunks.length === 0 && this.writers.size > 0) {
      const error = yield* this.wait(file, "data in");
      if (error) return error;
    }
    const { tracer, running } = this.kernel;
    if (this.#chunks.length === 0 && buffer.remaining > 0) tracer?.acquire(running!, this.writers);
    let done = 0;
    while (buffer.remaining > 0 && this.#chunks.length > 0) {
      const chunk = this.#chunks[0];
      const count = Math.min(buffer.remaining, chunk.end - chunk.start);
      if (tracer) acquireWrites(tracer, running!, chunk, chunk.start + count);
      if (buffer.fillFrom(this.#bytes(chunk, chunk.start, count)) < count) break;
      done += count;
      chunk.start += count;
      const wasFull = this.#chunks.length === this.#ringPages;
      if (chunk.start === chunk.end || chunk.isPacket) this.#chunks.shift();
      this.changed(wasFull ? WRITABLE : 0);
      if (chunk.isPacket) break;
    }
    return done || buffer.error;
  }

  override *write(transfer: Transfer): Blocking {
    const { file, buffer } = transfer;
    let done = 0;
    const last = this.#chunks.at(-1);
    const odd = buffer.remaining % PAGE_SIZE;
    if (this.readers.size > 0 && last && !last.isPacket && last.end + odd <= PAGE_SIZE) {
      if (!this.#append(last, buffer, odd)) return buffer.error;
      done = odd;
    }
    while (buffer.remaining > 0) {
      if (this.readers.size === 0) {
        this.kernel.tracer?.acquire(this.kernel.running!, this.readers);
        transfer.isBroken = true;
        return done || -EPIPE;
      }
      if (this.#chunks.length === this.#ringPages) {
        const error = yield* this.wait(file, "room in");
        if (error) return done || error;
        continue;
      }
      // An empty pipe starts again at its first page, so a quiet one holds one frame.
      const page = ((this.#chunks.at(-1)?.page ?? -1) + 1) % this.#ringPages;
      if (this.memory.frameAt(page) === NO_FRAME) return done || -ENOMEM;
      const chunk = { page, isPacket: (file.flags & O_DIRECT) !== 0, start: 0, end: 0 };
      if (!this.#append(chunk, buffer, Math.min(PAGE_SIZE, buffer.remaining))) break;
      done += chunk.end;
    }
    return done || buffer.error;
  }

  /** A write of up to a page is never split. So a read can stop only where one ends, or a longer one's page. */
  override shortCount(direction: Direction, moved: number): number | undefined {
    if (direction === "write") return moved > PAGE_SIZE ? roundUp(moved >> 1) : undefined;
    const ofLast = this.#lastArrival - this.unread();
    return ofLast > 0 && ofLast < moved ? moved - ofLast : undefined;
  }

  override poll({ readable, writable }: OpenFile): number {
    const { length } = this.#chunks;
    const forReader = (length > 0 ? READABLE : 0) | (this.writers.size > 0 ? 0 : POLLHUP);
    const forWriter = (length < this.#ringPages ? WRITABLE : 0) |
      (this.readers.size > 0 ? 0 : POLLERR);
    return (readable ? forReader : 0) | (writable ? forWriter : 0);
  }

  override unread(): number {
    return this.#chunks.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  override closed(file: OpenFile): void {
    const wasAnEnd = [this.readers.delete(file), this.writers.delete(file)].includes(true);
    if (!wasAnEnd || (this.readers.size > 0 && this.writers.size > 0)) return;
    if (this.readers.size + this.writers.size > 0) return this.changed(POLLERR | POLLHUP);
    // A FIFO outlives its ends, but what was in it does not.
    this.#chunks.length = 0;
    this.resize(DEFAULT_PIPE_SIZE);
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
  protected *wait(file: OpenFile, what: string): Blocking {
    if (file.nonblocking) return -EAGAIN;
    this.#suspended++;
    const wakeup = yield {
      reason: `${what} ${this.linked ? file.path : `pipe ${this.number}`}`,
      queue: this.#waiters,
    };
    this.#suspended--;
    return wakeup === "interrupted" ? -ERESTARTSYS : 0;
  }

  /** Adds `count` bytes to a chunk. False, and none added, if they cannot all be had. */
  #append(chunk: Chunk, buffer: UserBuffer, count: number): boolean {
    if (buffer.drainTo(this.#bytes(chunk, chunk.end, count)) < count) return false;
    chunk.end += count;
    if (count > 0) this.#lastArrival = count;
    if (this.kernel.tracer && count > 0) {
      const write = { end: chunk.end };
      (chunk.writes ??= []).push(write);
      this.kernel.tracer.release(this.kernel.running!, write);
    }
    if (chunk !== this.#chunks.at(-1)) this.#chunks.push(chunk);
    this.changed(count > 0 ? READABLE : 0);
    return true;
  }

  /** 1 if a read would not wait. */
  #canBeRead(): number {
    return Number(this.#chunks.length > 0 || this.writers.size === 0);
  }

  #bytes({ page }: Chunk, start: number, count: number): Uint8Array {
    return this.kernel.memory.ram.inFrame(this.memory.frames.get(page)!, start, count);
  }

  protected changed(events: number): void {
    this.kernel.scheduler.wakeAll(this.#waiters);
    this.readiness.announce(events);
  }
}

/** A reader takes a chunk's bytes up to `end`, and so comes after those who wrote them. */
function acquireWrites(tracer: Tracer, reader: Task, { writes = [] }: Chunk, end: number): void {
  for (let reached = 0; reached < end && writes.length > 0;) {
    tracer.acquire(reader, writes[0]);
    reached = writes[0].end;
    if (reached <= end) writes.shift();
  }
}
