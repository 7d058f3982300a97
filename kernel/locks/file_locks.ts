// All the locks of a machine, and waiting for one.

import { EAGAIN, EDEADLK, ENOLCK } from "../../abi/errno.ts";
import type { Inode } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import { type Blocking, ERESTARTSYS } from "../scheduling/wait.ts";
import { describeLock, waitFor } from "./describe.ts";
import { type FileLock, type LockOwner, LockTable } from "./lock_table.ts";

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
    const granted = table.grant(request);
    this.#keep(kind, inode, table);
    return granted ? 0 : -ENOLCK;
  }

  /** Removes an owner's locks of one kind from a file. */
  release(kind: LockKind, inode: Inode, owner: LockOwner): void {
    const table = this.tables[kind].get(inode);
    if (!table) return;
    table.release(owner);
    this.#keep(kind, inode, table);
  }

  /** Whether the obstacle's owner waits for the requester, directly or through other processes. */
  #closesCircle(request: FileLock, obstacle: FileLock): boolean {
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
