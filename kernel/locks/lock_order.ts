// The order that file locks give, for a tracer: giving up some bytes happens before a later lock on
// any of them, unless both locks are for reading.

import { F_UNLCK, F_WRLCK } from "../../abi/fcntl.ts";
import type { Inode } from "../fs/inode.ts";
import type { Task } from "../scheduling/chooser.ts";
import type { Tracer } from "../scheduling/tracer.ts";
import { type FileLock, overlap } from "./lock_table.ts";

/** The ranges that have been given up. Each is a channel. */
export class LockOrder {
  readonly #released = new WeakMap<Inode, FileLock[]>();

  /** A thread gives up a lock, or the part of it that a request covers. */
  release(
    tracer: Tracer,
    task: Task,
    inode: Inode,
    lock: FileLock,
    request: FileLock = lock,
  ): void {
    const first = lock.first > request.first ? lock.first : request.first;
    const last = lock.last < request.last ? lock.last : request.last;
    const released = this.#released.get(inode) ?? [];
    this.#released.set(inode, released);
    let channel = released.find((other) =>
      other.type === lock.type && other.first === first && other.last === last
    );
    if (!channel) released.push(channel = { ...lock, first, last });
    tracer.release(task, channel);
  }

  /** A thread has been granted a request. */
  acquire(tracer: Tracer, task: Task, inode: Inode, request: FileLock): void {
    if (request.type === F_UNLCK) return;
    for (const channel of this.#released.get(inode) ?? []) {
      const excludes = channel.type === F_WRLCK || request.type === F_WRLCK;
      if (excludes && overlap(channel, request)) tracer.acquire(task, channel);
    }
  }
}
