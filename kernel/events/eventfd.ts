// eventfd: a counter that writes add to, and that a read empties.

import { EINVAL, EMFILE, ENFILE, ENOMEM } from "../../abi/errno.ts";
import { POLLIN, POLLOUT } from "../../abi/fcntl.ts";
import { EFD_CLOEXEC, EFD_NONBLOCK, EFD_SEMAPHORE } from "../../abi/poll.ts";
import { COUNTER } from "../../abi/poll_structs.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { openAnonymous } from "../fs/anonymous_inode.ts";
import type { Attributes, InodeServices, Transfer } from "../fs/inode.ts";
import type { Gate } from "../scheduling/footprint.ts";
import type { Blocking } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { CounterFile } from "./counter_file.ts";

const MAX_COUNT = 2n ** 64n - 2n;

/** What `eventfd2` makes. */
export class EventFile extends CounterFile {
  constructor(
    private readonly kernel: InodeServices,
    attributes: Attributes,
    public count: bigint,
    private readonly isSemaphore: boolean,
  ) {
    super(kernel, attributes);
  }

  protected override get awaited(): string {
    return `a write to eventfd ${this.number}`;
  }

  protected override take(): bigint {
    const taken = this.isSemaphore ? 1n : this.count;
    this.count -= taken;
    this.changed(POLLOUT);
    return taken;
  }

  override *write({ file, buffer }: Transfer): Blocking {
    if (buffer.remaining !== COUNTER.size) return -EINVAL;
    const bytes = new Uint8Array(COUNTER.size);
    if (buffer.drainTo(bytes) < bytes.length) return buffer.error;
    const { value } = COUNTER.decode(bytes);
    if (value > MAX_COUNT) return -EINVAL;
    while (this.count + value > MAX_COUNT) {
      const error = yield* this.waitForChange(file, `room in eventfd ${this.number}`);
      if (error) return error;
    }
    this.count += value;
    this.kernel.tracer?.release(this.kernel.running!, this);
    this.changed(POLLIN);
    return COUNTER.size;
  }

  override gate(length: number): Gate | undefined {
    if (length < COUNTER.size) return undefined;
    return { object: this.nameOf("contents"), has: this.poll() & POLLIN, needs: POLLIN };
  }

  override poll(): number {
    return (this.count > 0n ? POLLIN : 0) | (this.count < MAX_COUNT ? POLLOUT : 0);
  }

  override check(): void {
    if (this.count >= 0n && this.count <= MAX_COUNT) return;
    throw new KernelPanic(`eventfd ${this.number} counts ${this.count}, which is out of range`);
  }
}

/** Makes a counter, and returns its descriptor. */
export const eventfd2: Syscall = defineSyscall({
  name: "eventfd2",
  args: [arg.id("initial"), arg.flags("flags", { EFD_SEMAPHORE, EFD_NONBLOCK, EFD_CLOEXEC })],
  transientErrors: [EMFILE, ENFILE, ENOMEM],
  touches: touchesNothing,
  handler(thread, initial, flags): number {
    if (flags & ~(EFD_SEMAPHORE | EFD_NONBLOCK | EFD_CLOEXEC)) return -EINVAL;
    const isSemaphore = (flags & EFD_SEMAPHORE) !== 0;
    return openAnonymous(
      thread,
      "eventfd",
      flags,
      (attributes) => new EventFile(thread.kernel, attributes, BigInt(initial), isSemaphore),
    );
  },
});
