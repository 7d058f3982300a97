import { EAGAIN, EINVAL } from "../../abi/errno.ts";
import { POLLIN } from "../../abi/fcntl.ts";
import { COUNTER } from "../../abi/poll_structs.ts";
import { AnonymousInode } from "../fs/anonymous_inode.ts";
import type { Attributes, FileUse, InodeServices, Transfer } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import { Readiness } from "../fs/readiness.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { type Blocking, ERESTARTSYS, type WaitQueue } from "../scheduling/wait.ts";

/** What an `eventfd` and a `timerfd` share: a read waits for a count, and gives it as 64 bits. */
export abstract class CounterFile extends AnonymousInode {
  override readonly readiness: Readiness = new Readiness();
  readonly #waiters: WaitQueue = new Set();

  constructor(private readonly services: InodeServices, attributes: Attributes) {
    super(attributes);
  }

  /** What a blocked read waits for. */
  protected abstract get awaited(): string;

  /** Takes the count, which is not 0. It may give a negated errno instead. */
  protected abstract take(): bigint | number;

  override touches(footprint: Footprint, use: FileUse, file: OpenFile): void {
    if (use === "poll") footprint.reads(this.nameOf("contents"));
    else if (use !== "close") footprint.writes(this.nameOf("contents"), this.poll(file) & POLLIN);
  }

  /** It is its own channel, which whoever adds to the count or sets the timer releases. */
  override causes(): object[] {
    return [this];
  }

  override *read({ file, buffer }: Transfer): Blocking {
    if (buffer.remaining < COUNTER.size) return -EINVAL;
    while (!(this.poll(file) & POLLIN)) {
      const error = yield* this.waitForChange(file, this.awaited);
      if (error) return error;
    }
    this.services.tracer?.acquire(this.services.running!, this);
    const value = this.take();
    if (typeof value === "number") return value;
    buffer.fillFrom(COUNTER.encode({ value }));
    return buffer.error || COUNTER.size;
  }

  /** Returns 0, or the error for a call that may not wait. */
  protected *waitForChange(file: OpenFile, reason: string): Blocking {
    if (file.nonblocking) return -EAGAIN;
    return (yield { reason, queue: this.#waiters }) === "interrupted" ? -ERESTARTSYS : 0;
  }

  protected changed(events: number): void {
    this.services.scheduler.wakeAll(this.#waiters);
    this.readiness.announce(events);
  }
}
