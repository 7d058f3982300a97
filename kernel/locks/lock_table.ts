// The locks on one file. A lock covers a range of bytes, and stands in the way of other owners only.

import { F_UNLCK, F_WRLCK } from "../../abi/fcntl.ts";
import { KernelPanic } from "../../mm/panic.ts";
import type { Descriptors } from "../fs/file_table.ts";
import type { InodeServices } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { WaitQueue } from "../scheduling/wait.ts";

/** The last byte that a lock can cover. One that reaches it covers the file however it grows. */
export const LAST_BYTE: bigint = 2n ** 63n - 1n;
/** What a lock is charged, in bytes. */
const LOCK_COST = 192;

/** A process's descriptors own its record locks. Any other lock belongs to an open file. */
export type LockOwner = Descriptors | OpenFile;

/** A lock on the bytes from `first` to `last`, or with `F_UNLCK` the request to have none there. */
export interface FileLock {
  readonly owner: LockOwner;
  /** The process that asked for it. */
  readonly pid: number;
  readonly type: number;
  readonly first: bigint;
  readonly last: bigint;
}

/** The locks of one kind on one file. */
export class LockTable {
  /** Each owner's locks, in the order of their bytes. They never overlap. */
  readonly held: Map<LockOwner, FileLock[]> = new Map();
  /** Those who wait for each lock. They are woken when it changes, and then ask again. */
  readonly #waiters = new Map<FileLock, WaitQueue>();

  constructor(private readonly kernel: Pick<InodeServices, "memory" | "scheduler">) {}

  /** The first lock that stands in a request's way. */
  obstacleTo(request: FileLock): FileLock | undefined {
    if (request.type === F_UNLCK) return undefined;
    for (const locks of this.held.values()) {
      const obstacle = locks.find((lock) => conflict(lock, request));
      if (obstacle) return obstacle;
    }
  }

  waitersFor(lock: FileLock): WaitQueue {
    if (!this.#waiters.has(lock)) this.#waiters.set(lock, new Set());
    return this.#waiters.get(lock)!;
  }

  /** Replaces what the owner has in a range. False, with nothing changed, if memory is short. */
  grant(request: FileLock): boolean {
    const old = this.held.get(request.owner) ?? [];
    // A lock of the same type that overlaps or touches the new one becomes a part of it.
    const joins = (lock: FileLock): boolean =>
      lock.type === request.type && lock.first <= request.last + 1n &&
      request.first <= lock.last + 1n;
    const replaced = old.filter((lock) => joins(lock) || overlap(lock, request));
    let { first, last } = request;
    const remains: FileLock[] = [];
    for (const lock of replaced) {
      if (lock.first < request.first) {
        if (joins(lock)) first = lock.first;
        else remains.push({ ...lock, last: request.first - 1n });
      }
      if (lock.last > request.last) {
        if (joins(lock)) last = lock.last;
        else remains.push({ ...lock, first: request.last + 1n });
      }
    }
    if (request.type !== F_UNLCK) remains.push({ ...request, first, last });
    if (!this.kernel.memory.charge((remains.length - replaced.length) * LOCK_COST)) return false;

    const gone = new Set(replaced);
    const locks = [...old.filter((lock) => !gone.has(lock)), ...remains];
    if (locks.length === 0) this.held.delete(request.owner);
    else this.held.set(request.owner, locks.sort(byFirstByte));
    for (const lock of replaced) {
      this.kernel.scheduler.wakeAll(this.waitersFor(lock));
      this.#waiters.delete(lock);
    }
    return true;
  }

  /** Removes all of an owner's locks. */
  release(owner: LockOwner): void {
    if (this.held.has(owner)) {
      this.grant({ owner, pid: 0, type: F_UNLCK, first: 0n, last: LAST_BYTE });
    }
  }

  /** Panics if two locks are held that exclude each other. */
  check(inode: number): void {
    const locks = [...this.held.values()].flat().sort(byFirstByte);
    // Of the earlier locks, it is enough to look at the one that reaches furthest.
    let furthest: FileLock | undefined;
    for (const lock of locks) {
      if (furthest && overlap(furthest, lock) && [furthest.type, lock.type].includes(F_WRLCK)) {
        throw new KernelPanic(`two locks on inode ${inode} exclude each other`);
      }
      if (!furthest || lock.last > furthest.last) furthest = lock;
    }
  }
}

function byFirstByte(one: FileLock, other: FileLock): number {
  return Number(one.first - other.first);
}

/** Whether two locks have a byte in common. */
export function overlap(one: FileLock, other: FileLock): boolean {
  return one.first <= other.last && other.first <= one.last;
}

function conflict(one: FileLock, other: FileLock): boolean {
  return one.owner !== other.owner && (one.type === F_WRLCK || other.type === F_WRLCK) &&
    overlap(one, other);
}
