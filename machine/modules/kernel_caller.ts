// `Caller`, over the real kernel. It refuses what would corrupt the kernel beyond explaining.

import { ENOSYS } from "../../abi/errno.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import type { Segments } from "../../ipc/shm/segments.ts";
import { attachment } from "../../ipc/shm/shmat.ts";
import { mapWithinLimits } from "../../kernel/memory/map_within_limits.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import {
  type Blocking,
  resultOf,
  type Wait,
  type WaitQueue,
  type Wakeup,
} from "../../kernel/scheduling/wait.ts";
import type { Syscall } from "../../kernel/traps/syscall.ts";
import { type AddressSpace, USER_START } from "../../mm/address_space.ts";
import { ANONYMOUS, PROT_ALL, type Region } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { entryAt } from "../../mm/peek.ts";
import { roundDown } from "../../mm/ram.ts";
import type { PageEntry } from "../../mm/swap/policy.ts";
import { describeEntry } from "../../mm/swap/policy_view.ts";
import { copyIn, copyOut } from "../../mm/user_copy.ts";
import type { Caller, MapRequest, SegmentInfo } from "./caller.ts";

/** The caller of one call. */
export class KernelCaller implements Caller {
  #interrupted = false;

  constructor(
    private readonly thread: Thread,
    private readonly segments: Segments,
    private readonly channels: WeakMap<object, WaitQueue>,
    private readonly replaced: Syscall | undefined,
  ) {}

  get pid(): number {
    return this.thread.pid;
  }

  get tid(): number {
    return this.thread.tid;
  }

  get uid(): number {
    return this.thread.credentials.uid.effective;
  }

  get groups(): number[] {
    const { gid, groups } = this.thread.credentials;
    return [gid.effective, ...groups];
  }

  get freeFrames(): number {
    return this.thread.kernel.memory.frames.freeCount;
  }

  get shm(): Caller["shm"] {
    const { alignment, limits, attachments } = this.segments;
    return {
      alignment,
      maxAttachments: limits.shmseg,
      attachments: attachments.get(this.thread.space) ?? 0,
    };
  }

  copyIn(address: number, bytes: Uint8Array): number {
    return copyIn(this.thread.space, address, bytes);
  }

  copyOut(address: number, bytes: Uint8Array): number {
    return copyOut(this.thread.space, address, bytes);
  }

  pageEntry(address: number): PageEntry | undefined {
    return pageEntryOf(this.pid, this.thread.space, address);
  }

  findSegment(id: number): SegmentInfo | undefined {
    const segment = this.segments.table.find(id);
    return segment && { ...segment.permissions, id, length: segment.pages * PAGE_SIZE };
  }

  isFree(start: number, length: number): boolean {
    return this.thread.space.isFree(start, start + length);
  }

  pickAddress(length: number, alignment?: number): number | undefined {
    return this.thread.space.pickAddress(length, alignment);
  }

  map(request: MapRequest): number {
    const { start, length, protection } = request;
    requirePages("map", start, length);
    const mapping = {
      start,
      end: start + length,
      protection: protection & PROT_ALL,
      region: this.#regionOf(request),
    };
    return mapWithinLimits(this.thread, mapping);
  }

  unmap(start: number, length: number): number {
    requirePages("unmap", start, length);
    return this.thread.space.unmap(start, start + length);
  }

  *sleep(channel: object, reason: string): Generator<Wait, boolean, Wakeup> {
    if (this.#interrupted) {
      throw new KernelPanic("the module sleeps again after a signal; it must return, with -EINTR");
    }
    if (!this.channels.has(channel)) this.channels.set(channel, new Set());
    this.#interrupted = (yield { reason, queue: this.channels.get(channel) }) === "interrupted";
    return !this.#interrupted;
  }

  wake(channel: object): void {
    this.thread.kernel.scheduler.wakeAll(this.channels.get(channel) ?? new Set());
  }

  *original(...args: number[]): Blocking {
    const outcome = this.replaced?.handler(this.thread, ...args) ?? -ENOSYS;
    return yield* resultOf(outcome);
  }

  #regionOf({ start, maxProtection = PROT_ALL, segment: info, isAttachment }: MapRequest): Region {
    if (!info) return maxProtection === PROT_ALL ? ANONYMOUS : { ...ANONYMOUS, maxProtection };
    const segment = this.segments.table.find(info.id);
    if (!segment) throw new KernelPanic(`the module maps segment ${info.id}, which is gone`);
    return {
      ...attachment(segment, start, 0).region,
      maxProtection,
      watcher: isAttachment ? segment : undefined,
    };
  }
}

/** The entry for an address, as a module is shown it. */
export function pageEntryOf(
  pid: number,
  space: AddressSpace,
  address: number,
): PageEntry | undefined {
  const entry = entryAt(space, address);
  return entry === 0 ? undefined : describeEntry(pid, roundDown(address), entry);
}

function requirePages(method: string, start: number, length: number): void {
  const whole = start % PAGE_SIZE === 0 && length % PAGE_SIZE === 0 && length > 0;
  if (whole && start >= USER_START && start + length <= USER_END) return;
  const fault = whole ? "is outside user space" : "is not whole pages";
  throw new KernelPanic(
    `the module asks to ${method} ${length} bytes at ${hex(start)}, which ${fault}`,
  );
}
