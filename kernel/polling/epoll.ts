// An epoll is a set of interests in open files, and a ready list. Each interest listens to its
// file, and joins the list when the file announces a change. A wait looks only at that list, so
// idle files cost it nothing.
//
// The list holds what may be ready. Each file is asked again before it is reported.

import { EINVAL, ENOMEM } from "../../abi/errno.ts";
import { S_IFIFO } from "../../abi/fcntl.ts";
import {
  EPOLLERR,
  EPOLLET,
  EPOLLEXCLUSIVE,
  EPOLLHUP,
  EPOLLONESHOT,
  EPOLLWAKEUP,
} from "../../abi/poll.ts";
import type { EpollEvent } from "../../abi/poll_structs.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { AnonymousInode } from "../fs/anonymous_inode.ts";
import { type Attributes, type FileUse, READABLE, WRITABLE } from "../fs/inode.ts";
import { type OpenFile, WATCHED_FILES } from "../fs/open_file.ts";
import { Readiness } from "../fs/readiness.ts";
import { acquireCauses } from "../fs/touches.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import type { Watch } from "./describe.ts";
import type { EpollGraph } from "./epoll_graph.ts";

/** What an interest is charged, in bytes. */
const INTEREST_COST = 256;
/** The bits that say how to report, and are no events. */
const MODES = EPOLLET | EPOLLONESHOT | EPOLLEXCLUSIVE | EPOLLWAKEUP;
const ALWAYS_WANTED = EPOLLERR | EPOLLHUP;

/** One epoll's interest in one open file, under the descriptor that it was added by. */
export interface Interest extends Watch {
  readonly epoll: Epoll;
  /** The epoll behind the file, if it is one; or else the file. */
  readonly target: Epoll | OpenFile;
  /** The events and the modes. A one-shot interest that has been reported has only modes. */
  events: number;
  data: bigint;
  /** Stops listening to the file. */
  detach(): void;
}

/** What `epoll_create1` makes. */
export class Epoll extends AnonymousInode {
  override readonly readiness: Readiness = new Readiness();
  /** The threads that sleep in a wait. As in Linux, the last to come is woken first. */
  readonly waiters: Thread[] = [];
  readonly #interests = new Map<OpenFile, Map<number, Interest>>();
  readonly #ready = new Set<Interest>();

  constructor(
    private readonly kernel: Kernel,
    private readonly graph: EpollGraph,
    attributes: Attributes,
  ) {
    super(attributes);
  }

  *interests(): Generator<Interest> {
    for (const byDescriptor of this.#interests.values()) yield* byDescriptor.values();
  }

  find(file: OpenFile, descriptor: number): Interest | undefined {
    return this.#interests.get(file)?.get(descriptor);
  }

  /** Starts to watch a file. Returns 0 or a negated errno. */
  add(file: OpenFile, descriptor: number, event: EpollEvent): number {
    if (!this.kernel.memory.charge(INTEREST_COST)) return -ENOMEM;
    // Of the exclusive interests in a file, the oldest hears first.
    if (event.events & EPOLLEXCLUSIVE) this.kernel.footprint?.touchesAll();
    const onClose = (): void => this.remove(interest);
    const stopListening = file.inode.readiness?.listen(
      (events) => this.#notice(interest, events),
      (event.events & EPOLLEXCLUSIVE) !== 0,
    );
    file.closeListeners.add(onClose);
    const detach = (): void => {
      stopListening?.();
      file.closeListeners.delete(onClose);
    };
    const target = file.inode instanceof Epoll ? file.inode : file;
    const interest: Interest = { epoll: this, target, file, descriptor, ...event, detach };
    this.#interests.set(file, (this.#interests.get(file) ?? new Map()).set(descriptor, interest));
    this.graph.link(interest);
    if (this.graph.hasTooManyPaths(interest)) {
      this.remove(interest);
      return -EINVAL;
    }
    this.modify(interest, event);
    return 0;
  }

  /** Sets what is wanted. What holds already counts as a new event. */
  modify(interest: Interest, { events, data }: EpollEvent): void {
    interest.events = events | ALWAYS_WANTED;
    interest.data = data;
    if (eventsOf(interest) !== 0 && !this.#ready.has(interest)) this.#markReady(interest);
  }

  remove(interest: Interest): void {
    const byDescriptor = this.#interests.get(interest.file)!;
    byDescriptor.delete(interest.descriptor);
    if (byDescriptor.size === 0) this.#interests.delete(interest.file);
    this.#ready.delete(interest);
    this.graph.unlink(interest);
    interest.detach();
    this.kernel.memory.refund(INTEREST_COST);
  }

  /**
   * Hands up to `most` events to `deliver`, which returns 0 or a negated errno. Returns how many
   * it took, or its error if it took none.
   */
  collect(most: number, deliver: (event: EpollEvent, index: number) => number): number {
    let count = 0;
    for (const interest of this.#ready.values().take(this.#ready.size)) {
      const events = eventsOf(interest);
      if (events !== 0) acquireCauses(this.kernel, interest.file);
      const error = events && deliver({ events, data: interest.data }, count);
      if (error) return count || error;
      this.#ready.delete(interest);
      if (events === 0) continue;
      if (interest.events & EPOLLONESHOT) interest.events &= MODES;
      // A level-triggered one goes to the back, so that a short array starves nobody.
      else if (!(interest.events & EPOLLET)) this.#ready.add(interest);
      if (++count === most) break;
    }
    return count;
  }

  /** Wakes one waiter if something may be ready. False if none was woken. */
  wakeWaiter(): boolean {
    const waiter = this.#ready.size > 0 ? this.waiters.findLast(({ wait }) => wait) : undefined;
    if (waiter) this.kernel.scheduler.wake(waiter);
    return waiter !== undefined;
  }

  /** Even a poll changes the ready list. */
  override touches(footprint: Footprint, use: FileUse): void {
    if (use === "close") return;
    footprint.writes(this.nameOf("contents"));
    footprint.reads(WATCHED_FILES);
    for (const { file } of this.interests()) file.inode.touches(footprint, "poll", file);
  }

  override poll(): number {
    for (const interest of this.#ready) {
      if (eventsOf(interest) !== 0) return READABLE;
      this.#ready.delete(interest);
    }
    return 0;
  }

  override closed(): void {
    for (const interest of this.interests()) this.remove(interest);
  }

  override check(): void {
    for (const interest of this.#ready) {
      if (this.find(interest.file, interest.descriptor) === interest) continue;
      throw new KernelPanic(`epoll ${this.number} has a ready descriptor that it does not watch`);
    }
    for (const { tid, call } of this.waiters) {
      if (!call) throw new KernelPanic(`pid ${tid} is left waiting on epoll ${this.number}`);
    }
  }

  /** Hears a file's announcement. True if other exclusive interests need not hear of it. */
  #notice(interest: Interest, changed: number): boolean {
    if (!(changed & interest.events & ~MODES & ~otherEndsEvents(interest.file))) return false;
    return this.#markReady(interest) && !(changed & ALWAYS_WANTED);
  }

  /** True if that woke a waiter. */
  #markReady(interest: Interest): boolean {
    this.kernel.footprint?.writes(this.nameOf("contents"));
    this.#ready.add(interest);
    const woke = this.wakeWaiter();
    this.readiness.announce(READABLE);
    return woke;
  }
}

/** Whether an interest can report anything. A one-shot one cannot, once it has. */
export function isArmed({ events }: Interest): boolean {
  return (events & ~MODES) !== 0;
}

function eventsOf({ file, events }: Interest): number {
  return file.inode.poll(file) & events;
}

/** The two ends of a pipe share an inode, but a change for one is no edge for the other. */
function otherEndsEvents({ inode, readable, writable }: OpenFile): number {
  if (inode.kind.type !== S_IFIFO) return 0;
  return (readable ? 0 : READABLE) | (writable ? 0 : WRITABLE);
}
