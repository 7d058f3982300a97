// The state of System V shared memory: the segments, their limits, and who has them attached.

import { SHM_DEST, SHM_STAT, SHM_STAT_ANY } from "../../abi/ipc.ts";
import { SHMID_DS, type ShmidDs, type ShmLimits } from "../../abi/ipc_structs.ts";
import type { Layout } from "../../abi/layout.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { layoutName } from "../../kernel/memory/touches.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Footprint } from "../../kernel/scheduling/footprint.ts";
import { UsageError } from "../../kernel/usage_error.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import type { Mapping, RegionWatcher } from "../../mm/mapping.ts";
import { MemoryObject } from "../../mm/memory_object.ts";
import type { IpcKind } from "../control.ts";
import { IdTable, IpcObject, MAX_IDS, MAX_INT } from "../id_table.ts";

/** Linux's default for `shmmax` and `shmall`: as good as no limit. */
const UNLIMITED = 2 ** 64 - 2 ** 24;

/** The range of each limit that `/proc/sys/kernel` has. */
export const SHM_RANGES = {
  shmmax: [0, 2 ** 64],
  shmall: [0, 2 ** 64],
  shmmni: [0, MAX_IDS],
} as const;

/** A segment. It watches its own mappings, so fork, exec, exit and splits all keep count. */
export class Segment extends IpcObject implements RegionWatcher {
  readonly memory: MemoryObject;
  readonly pages: number;
  readonly cpid: number;
  nattch = 0;
  lpid = 0;
  atime = 0;
  dtime = 0;
  /** The user whose `RLIMIT_MEMLOCK` pays for it, while it is locked. */
  lockedBy: number | undefined;

  constructor(
    private readonly segments: Segments,
    base: IpcObject,
    readonly size: number,
    { kernel, pid }: Thread,
  ) {
    super(base);
    this.memory = new MemoryObject(kernel.memory);
    this.memory.size = size;
    this.pages = Math.ceil(size / PAGE_SIZE);
    this.cpid = pid;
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
    const { kernel, attachments, table } = this.segments;
    if (kernel.footprint) table.touchUse(kernel.footprint, this.id);
    // Only `shm_lpid` tells which of two attaches or detaches came last.
    if (kernel.footprint?.canTell("last users")) kernel.footprint.writes(table.usageOf(this.id));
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
export class Segments implements IpcKind<Segment, ShmidDs> {
  readonly table: IdTable<Segment> = new IdTable("segment");
  readonly layout: Layout<ShmidDs> = SHMID_DS;
  readonly statCommands = [SHM_STAT, SHM_STAT_ANY] as const;
  readonly limits: ShmLimits;
  /** SHMLBA: what every attachment's address is a multiple of. */
  readonly alignment: number;
  /** How many attachments each address space has, for `shmseg`. */
  readonly attachments: WeakMap<AddressSpace, number> = new WeakMap();
  /** The pages of all segments, for `shmall`. Untouched ones are free, so it can pass 53 bits. */
  totalPages = 0n;

  constructor(readonly kernel: Kernel) {
    const { limits } = kernel.config;
    this.limits = {
      shmmin: 1,
      ...limits.declareAll({ shmmax: UNLIMITED, shmall: UNLIMITED, shmmni: 4096 }, SHM_RANGES),
      shmseg: limits.declare("shmseg", 4096, 0, MAX_INT),
    };
    this.alignment = limits.declare("shmlba", PAGE_SIZE, PAGE_SIZE, 2 ** 30);
    if (this.alignment & (this.alignment - 1)) {
      throw new UsageError(`limit shmlba must be a power of two, not ${this.alignment}`);
    }
  }

  /** Makes a segment and returns its id. It takes no frame until it is touched. */
  create(creator: Thread, key: number, size: number, flags: number): number {
    return this.table.add(creator, key, flags, (base) => {
      const segment = new Segment(this, base, size, creator);
      this.totalPages += BigInt(segment.pages);
      return segment;
    });
  }

  /** What `shmat` touches. A removed segment can be attached for as long as someone else has it. */
  touchAttach(footprint: Footprint, { space }: Thread, id: number): void {
    const { table } = this;
    footprint.writes(layoutName(space));
    footprint.reads(table.nameOf(id));
    if ((table.find(id)?.permissions.mode ?? SHM_DEST) & SHM_DEST) {
      footprint.reads(table.usageOf(id));
    }
  }

  stateOf(segment: Segment): ShmidDs {
    return { ...segment, ...segment.permissions, segsz: segment.size };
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
    this.totalPages -= BigInt(segment.pages);
    segment.memory.release();
  }
}
