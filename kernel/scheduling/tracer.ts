// What a race detector hears: every access that another thread could see, and all that orders threads.

import type { AddressSpace } from "../../mm/address_space.ts";
import { isUserAddress } from "../../mm/mmu.ts";
import type { MemoryStep } from "../traps/context.ts";
import type { Task } from "./chooser.ts";
import type { Footprint, Memory } from "./footprint.ts";

/** The bits of an atomic access's `order`, as RISC-V has them. With neither it is relaxed. */
export const RELEASE = 1, ACQUIRE = 2;

/** An access to memory that another thread, or a signal handler, could reach. */
export interface TracedAccess extends Pick<MemoryStep, "kind" | "address" | "size"> {
  /** The address space that `address` is in. */
  readonly space: AddressSpace;
  /** The bytes' place, which is the same for all who share them. */
  readonly memory: Memory;
  readonly offset: number;
  /** The kernel makes those of a syscall's buffers. */
  readonly by: "script" | "binary" | "kernel";
  /** Set if it is atomic. */
  readonly order: number | undefined;
  /** Whether it is a binary's atomic addition. */
  readonly isAddition?: boolean;
  /** The instruction's address in a binary, or else 0. */
  readonly pc: number;
  /** Whether it is in the mapping that holds the thread's stack. */
  readonly onOwnStack: boolean;
  /** Whether a signal handler made it, to private memory outside its own frames. */
  readonly inHandler: boolean;
  /** Whether it starts with an aligned 32-bit word that held zero before. */
  readonly wasZero: boolean;
}

/** Hears of a run's accesses and synchronisation. Hearing changes nothing. */
export interface Tracer {
  /** Set if it wants each step's footprint too. */
  readonly footprint?: Footprint;
  /** Whether it wants the accesses of a thread that has joined all the others, which can race with none. */
  readonly hearsAlone?: boolean;
  /** A thread runs, up to its next preemption point. The accesses and fences that follow are its own. */
  enter(task: Task): void;
  /** The running thread makes an access, or the kernel makes one for it. */
  access(access: TracedAccess): void;
  /** A `fence` instruction has run. `bits` are its upper twelve. */
  fence(bits: number, pc: number): void;
  /** All that a thread has done so far happens before whatever follows an `acquire` of the channel. */
  release(task: Task, channel: object): void;
  /** See `release`. */
  acquire(task: Task, channel: object): void;
  /** The running thread unmaps or wipes some private pages, or changes their protection. */
  remap(space: AddressSpace, start: number, end: number, keepsContents: boolean): void;
}

/** The memory that holds the byte at an address, and where in it. */
export function placeOf(
  space: AddressSpace,
  address: number,
): Pick<TracedAccess, "memory" | "offset"> {
  const shared = isUserAddress(address) ? space.mappings.at(address)?.region.shared : undefined;
  return shared
    ? { memory: shared.object, offset: address - shared.base }
    : { memory: space, offset: address };
}

/** Tells of an access that the kernel makes for a thread, within one page. */
export function traceCopy(
  tracer: Tracer,
  space: AddressSpace,
  address: number,
  size: number,
  kind: MemoryStep["kind"],
  physical: number,
): void {
  if (!space.mmu.shared && !space.hasPeers) return;
  const { memory, offset } = placeOf(space, address);
  const { ram, copiesAtomically } = space.memory;
  tracer.access({
    kind,
    address,
    size,
    space,
    memory,
    offset,
    by: "kernel",
    order: copiesAtomically ? ACQUIRE | RELEASE : undefined,
    pc: 0,
    onOwnStack: false,
    inHandler: false,
    wasZero: size >= 4 && address % 4 === 0 && ram.view.getUint32(physical, true) === 0,
  });
}
