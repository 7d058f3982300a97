// All the locks of a machine, and waiting for one.

import { EAGAIN, EDEADLK, ENOLCK } from "../../abi/errno.ts";
import type { Descriptors } from "../fs/file_table.ts";
import type { Inode } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import { type Blocking, ERESTARTSYS } from "../scheduling/wait.ts";
import { describeLock, waitFor } from "./describe.ts";
import { LockOrder } from "./lock_order.ts";
import { type FileLock, type LockOwner, LockTable, overlap } from "./lock_table.ts";

/** Record locks and the locks of `flock` never stand in each other's way. */
export type LockKind = "record" | "flock";

/** A machine's file locks. */
export class FileLocks {
  /** The tables of the files that have locks. */
  readonly tables: Readonly<Record<LockKind, Map<Inode, LockTable>>> = {
    record: new Map(),
    flock: new Map(),
  };
  /** For each thread that waits for a record lock: who would own it, and who is in the way. */
  readonly #awaited = new Map<Thread, [waiter: LockOwner, holder: LockOwner]>();
  /** The open files whose last close will release their locks. */
  readonly #watched = new WeakSet<OpenFile>();
  readonly #order: Readonly<Record<LockKind, LockOrder>> = {
    record: new LockOrder(),
    flock: new LockOrder(),
  };

  constructor(private readonly kernel: Kernel) {}

  obstacleTo(kind: LockKind, inode: Inode, request: FileLock): FileLock | undefined {
    return this.tables[kind].get(inode)?.obstacleTo(request);
  }

  /** Grants a request, once nothing is in its way. Returns 0 or a negated errno. */
  *acquire(
    thread: Thread,
    kind: LockKind,
    file: OpenFile,
    request: FileLock,
    waits: boolean,
  ): Blocking {
    const { inode } = file;
    thread.call!.hold(file);
    for (let obstacle; (obstacle = this.obstacleTo(kind, inode, request));) {
      if (!waits) return -EAGAIN;
      // An open file may be shared by others who can still unlock, so its waits are never refused.
      if (request.owner !== file && this.#closesCircle(request, obstacle)) return -EDEADLK;
      if (kind === "record") this.#awaited.set(thread, [request.owner, obstacle.owner]);
      const queue = this.tables[kind].get(inode)!.waitersFor(obstacle);
      const wakeup = yield waitFor(this.kernel, describeLock(kind, request, file), obstacle, queue);
      this.#awaited.delete(thread);
      if (wakeup === "interrupted") return -ERESTARTSYS;
    }
    if (request.owner === file) this.#watch(file);
    const table = this.tables[kind].get(inode) ?? new LockTable(this.kernel);
    const { tracer } = this.kernel;
    if (tracer) {
      for (const lock of table.held.get(request.owner) ?? []) {
        if (overlap(lock, request)) this.#order[kind].release(tracer, thread, inode, lock, request);
      }
      this.#order[kind].acquire(tracer, thread, inode, request);
    }
    const granted = table.grant(request);
    this.#keep(kind, inode, table);
    return granted ? 0 : -ENOLCK;
  }

  /** Removes an owner's locks of one kind from a file. */
  release(kind: LockKind, inode: Inode, owner: LockOwner): void {
    const table = this.tables[kind].get(inode);
    if (!table) return;
    this.#traceRelease(kind, inode, owner);
    table.release(owner);
    this.#keep(kind, inode, table);
  }

  /** A descriptor is being closed. If others share its file, any of their closes may be what unlocks it. */
  traceClose(descriptors: Descriptors, file: OpenFile): void {
    const { inode, users } = file;
    if (users > 1 || descriptors.users > 1) this.kernel.footprint?.addsTo(inode.nameOf("locks"));
    for (const kind of ["record", "flock"] as const) this.#traceRelease(kind, inode, file);
  }

  #traceRelease(kind: LockKind, inode: Inode, owner: LockOwner): void {
    const { tracer, footprint, running } = this.kernel;
    if (!tracer) return;
    for (const lock of this.tables[kind].get(inode)?.held.get(owner) ?? []) {
      footprint?.addsTo(inode.nameOf("locks"));
      this.#order[kind].release(tracer, running!, inode, lock);
    }
  }

  /** Whether the obstacle's owner waits for the requester, directly or through other processes. */
  #closesCircle(request: FileLock, obstacle: FileLock): boolean {
    if (!this.tables.record.values().some(({ held }) => held.has(request.owner))) return false;
    // It depends on the locks of other files, and on who has been woken.
    this.kernel.footprint?.touchesAll();
    // A thread that has been woken is about to ask again, and so waits for nobody yet.
    const waiting = [...this.#awaited].filter(([{ state }]) => state === "blocked");
    const next = new Map(waiting.map(([, owners]) => owners));
    let owner: LockOwner | undefined = obstacle.owner;
    for (let left = next.size; owner && left > 0; left--) {
      owner = next.get(owner);
      if (owner === request.owner) return true;
    }
    return false;
  }

  #watch(file: OpenFile): void {
    if (this.#watched.has(file)) return;
    this.#watched.add(file);
    file.closeListeners.add(() => {
      this.release("record", file.inode, file);
      this.release("flock", file.inode, file);
    });
  }

  #keep(kind: LockKind, inode: Inode, table: LockTable): void {
    if (table.held.size > 0) this.tables[kind].set(inode, table);
    else this.tables[kind].delete(inode);
  }
}
