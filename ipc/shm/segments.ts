// The state of System V shared memory: the segments, their limits, and who has them attached.

import { SHM_DEST } from "../../abi/ipc.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { ShmLimits } from "../../abi/structs.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Process } from "../../kernel/process.ts";
import { UsageError } from "../../kernel/usage_error.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Mapping, RegionWatcher } from "../../mm/mapping.ts";
import { MemoryObject } from "../../mm/memory_object.ts";
import { IdTable, type IpcObject, MAX_IDS } from "../id_table.ts";
import type { Permissions } from "../permissions.ts";

/** Linux's default for `shmmax` and `shmall`: as good as no limit. */
const UNLIMITED = 2 ** 64 - 2 ** 24;

/** A segment. It watches its own mappings, so fork, exec, exit and splits all keep count. */
export class Segment implements IpcObject, RegionWatcher {
  readonly id: number;
  readonly permissions: Permissions;
  readonly memory: MemoryObject;
  readonly pages: number;
  readonly cpid: number;
  nattch = 0;
  lpid = 0;
  atime = 0;
  dtime = 0;
  ctime: number;
  /** The user whose `RLIMIT_MEMLOCK` pays for it, while it is locked. */
  lockedBy: number | undefined;

  constructor(
    private readonly segments: Segments,
    { id, permissions }: IpcObject,
    readonly size: number,
    { kernel, pid }: Process,
  ) {
    this.id = id;
    this.permissions = permissions;
    this.memory = new MemoryObject(kernel.memory);
    this.pages = Math.ceil(size / PAGE_SIZE);
    this.cpid = pid;
    this.ctime = kernel.clock.date;
  }

  opened(space: AddressSpace): void {
    this.atime = this.#count(space, +1);
  }

  closed(space: AddressSpace): void {
    this.dtime = this.#count(space, -1);
    this.segments.destroyIfDue(this);
  }

  /** Counts an attachment in or out, and returns the date. */
  #count(space: AddressSpace, change: number): number {
    const { kernel, attachments } = this.segments;
    this.nattch += change;
    this.lpid = kernel.scheduler.current!.pid;
    attachments.set(space, (attachments.get(space) ?? 0) + change);
    return kernel.clock.date;
  }
}

/** The segment that a mapping is an attachment of, if any. */
export function segmentOf({ region: { watcher } }: Mapping): Segment | undefined {
  return watcher instanceof Segment ? watcher : undefined;
}

/** All the segments of a machine. */
export class Segments {
  readonly table: IdTable<Segment> = new IdTable();
  readonly limits: ShmLimits;
  /** SHMLBA: what every attachment's address is a multiple of. */
  readonly alignment: number;
  /** How many attachments each address space has, for `shmseg`. */
  readonly attachments: WeakMap<AddressSpace, number> = new WeakMap();
  /** The pages of all segments, for `shmall`. */
  totalPages = 0;

  constructor(readonly kernel: Kernel) {
    const { limits } = kernel.config;
    this.limits = {
      shmmin: 1,
      shmmax: limits.declare("shmmax", UNLIMITED, 0, 2 ** 64),
      shmall: limits.declare("shmall", UNLIMITED, 0, 2 ** 64),
      shmmni: limits.declare("shmmni", 4096, 0, MAX_IDS),
      shmseg: limits.declare("shmseg", 4096, 0, 2 ** 31),
    };
    this.alignment = limits.declare("shmlba", PAGE_SIZE, PAGE_SIZE, 2 ** 30);
    if (this.alignment & (this.alignment - 1)) {
      throw new UsageError(`limit shmlba must be a power of two, not ${this.alignment}`);
    }
  }

  /** Makes a segment and returns its id. It takes no frame until it is touched. */
  create(creator: Process, key: number, size: number, flags: number): number {
    return this.table.add(creator.credentials, key, flags, (base) => {
      const segment = new Segment(this, base, size, creator);
      this.totalPages += segment.pages;
      return segment;
    });
  }

  /** `IPC_RMID`: the key goes now, and the segment with its last attachment. */
  remove(segment: Segment): void {
    segment.permissions.mode |= SHM_DEST;
    this.table.forgetKey(segment);
    this.destroyIfDue(segment);
  }

  destroyIfDue(segment: Segment): void {
    if (segment.nattch > 0 || !(segment.permissions.mode & SHM_DEST)) return;
    this.table.remove(segment);
    this.totalPages -= segment.pages;
    segment.memory.release();
  }
}
