// The interpreter's loads and stores. Each goes through the MMU, and is all or nothing.

import { PAGE_SIZE, PROT_WRITE } from "../../abi/mman.ts";
import { countLeading } from "../../kernel/count_leading.ts";
import type { MemoryStep, Trap } from "../../kernel/traps/context.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { checkSize, type Mapping, storeLimit } from "../../mm/mapping.ts";
import { type Access, FAULT } from "../../mm/mmu.ts";
import { lengthInPage } from "../../mm/user_copy.ts";
import type { Probe } from "./probe.ts";
import type { MicroTlb } from "./translate/micro_tlb.ts";

/** An access that someone else could see. */
export interface VisibleAccess extends Pick<MemoryStep, "kind" | "address" | "size"> {
  /**
   * Who: other processes, or other threads; or, for "few", only a signal handler or a thread that
   * was given a pointer into this one's stack. The first two kinds take a whole step.
   */
  readonly seenBy: "processes" | "threads" | "few";
  /** Whether it is watched for other threads' sake, and not only for a handler's. */
  readonly concernsPeers: boolean;
  readonly mapping: Mapping;
  readonly wasZero: boolean;
}

/** The running thread's way to memory. */
export class Bus {
  space!: AddressSpace;
  /** An address in the running thread's own stack. */
  ownStack = 0;
  /** Whether the kernel must hear of each shared access, so that none may bypass the bus. */
  trapsShared = false;
  /** The same for all the private memory that another thread could reach. */
  trapsPeers = false;
  /** Of the thread's own stack, that is only the part from one of these addresses up, if they are given. Sorted. */
  lentStacks: readonly number[] | undefined;
  /** The same for private pages that are watched for another reason: all of them, or those with these numbers. */
  trapsPages: true | ReadonlySet<number> | undefined;
  /** Whether the next access must not be made yet, if another thread could see it. */
  stopsBefore = false;
  /** Why the last access was refused. */
  fault!: Trap;
  /** The last access, if anyone else could have seen it. The CPU clears this. */
  visibleAccess: VisibleAccess | undefined;
  /** The debugger's, if there is one. */
  probe: Probe | undefined;

  constructor(private readonly ram: DataView, private readonly microTlb: MicroTlb | undefined) {}

  /** The signed value at an address. */
  load(address: number, size: number): bigint | undefined {
    if (lengthInPage(address, size) < size) {
      return this.#bytesAt(address, size, "load")?.reduceRight(
        (value, at, index) =>
          value << 8n | BigInt(index === size - 1 ? this.ram.getInt8(at) : this.ram.getUint8(at)),
        0n,
      );
    }
    const at = this.#reach(address, size, "load");
    return at === FAULT ? undefined : this.#read(at, size);
  }

  store(address: number, size: number, value: bigint, isAtomic: boolean = false): boolean {
    if (lengthInPage(address, size) < size) {
      const places = this.#bytesAt(address, size, "store");
      if (!places) return false;
      places.forEach((at, index) => this.#write(at, 1, value >> BigInt(8 * index)));
    } else {
      const at = this.#reach(address, size, "store");
      if (at === FAULT) return false;
      this.#write(at, size, value);
    }
    if (this.visibleAccess) this.#checkSize(this.visibleAccess, isAtomic);
    return true;
  }

  /** Changes an aligned value in one step, and returns what it was. */
  update(address: number, size: number, change: (old: bigint) => bigint): bigint | undefined {
    const at = this.#reach(address, size, "update");
    if (at === FAULT) return undefined;
    const old = this.#read(at, size);
    this.#write(at, size, change(old));
    if (this.visibleAccess) this.#checkSize(this.visibleAccess, true);
    return old;
  }

  /** A physical address, or `FAULT`. */
  translate(address: number, access: Access): number {
    const physical = this.space.mmu.translate(address, access);
    if (physical === FAULT) this.fault = { kind: "fault", address, access };
    return physical;
  }

  /** @param rest How many of the access's bytes lie from the address on. */
  #reach(address: number, size: number, kind: MemoryStep["kind"], rest: number = size): number {
    const access = kind === "load" ? "load" : "store";
    const physical = this.translate(address, access);
    if (physical === FAULT) return FAULT;
    const { space, trapsPages } = this;
    const isListed = trapsPages === true || trapsPages?.has(Math.floor(address / PAGE_SIZE));
    const mapping = (space.mmu.shared || space.users > 1 || this.trapsPeers || isListed) &&
      space.mappings.at(address)!;
    const watchedFrom = mapping ? this.#watchedFrom(mapping) : Infinity;
    const concernsPeers = address + size > watchedFrom;
    const seenBy = mapping && this.#whoSees(mapping, isListed || concernsPeers);
    const isTrapped = seenBy === "few" || (seenBy && this.trapsShared);
    if (seenBy && this.stopsBefore && (space.mmu.shared || concernsPeers)) {
      this.fault = { kind: "arrival", address, size };
      return FAULT;
    }
    if (seenBy) {
      const wasZero = size >= 4 && address % 4 === 0 && this.ram.getUint32(physical) === 0;
      this.visibleAccess = { kind, address, size, seenBy, concernsPeers, mapping, wasZero };
    }
    const isProbed = this.probe?.access(kind, address, lengthInPage(address, rest), physical);
    if (isTrapped || isProbed) return physical;
    const limit = Math.min(
      watchedFrom,
      mapping && access === "store" ? storeLimit(mapping) : Infinity,
    );
    this.microTlb?.allow(access, address, physical, Boolean(seenBy), limit);
    return physical;
  }

  #checkSize({ mapping, address, size }: VisibleAccess, isAtomic: boolean): void {
    // Compilers change one or two bytes atomically by way of the whole word that holds them.
    if (isAtomic && size === 4 && address < storeLimit(mapping)) return;
    checkSize(mapping, address, Math.min(size, mapping.end - address));
  }

  /** The physical address of each byte of an access that spans two pages. */
  #bytesAt(address: number, size: number, kind: "load" | "store"): number[] | undefined {
    const inFirst = lengthInPage(address, size);
    const first = this.#reach(address, size, kind);
    const whole = this.visibleAccess;
    const second = first === FAULT
      ? FAULT
      : this.#reach(address + inFirst, size, kind, size - inFirst);
    this.visibleAccess &&= second === FAULT
      ? undefined
      : whole ?? { ...this.visibleAccess, address };
    if (second === FAULT) return undefined;
    return Array.from(
      { length: size },
      (_, index) => index < inFirst ? first + index : second + index - inFirst,
    );
  }

  /** Whether a mapping is the one that holds the thread's stack. */
  isOwnStack({ start, end }: Mapping): boolean {
    return start <= this.ownStack && this.ownStack < end;
  }

  /** The address from which a private mapping is trapped for other threads' sake. */
  #watchedFrom(mapping: Mapping): number {
    const { lentStacks } = this;
    if (!this.trapsPeers || !this.space.hasPeers || !(mapping.protection & PROT_WRITE)) {
      return Infinity;
    }
    if (!lentStacks || !this.isOwnStack(mapping)) return 0;
    return lentStacks[countLeading(lentStacks, (address) => address < mapping.start)] ?? Infinity;
  }

  #whoSees(mapping: Mapping, isWatched: boolean): VisibleAccess["seenBy"] | undefined {
    if (mapping.region.shared) return "processes";
    if (!(mapping.protection & PROT_WRITE)) return undefined;
    if (this.space.users > 1 && !this.isOwnStack(mapping)) return "threads";
    return isWatched ? "few" : undefined;
  }

  #read(at: number, size: number): bigint {
    const { ram } = this;
    if (size === 8) return ram.getBigInt64(at, true);
    return BigInt(
      size === 4 ? ram.getInt32(at, true) : size === 2 ? ram.getInt16(at, true) : ram.getInt8(at),
    );
  }

  #write(at: number, size: number, value: bigint): void {
    const { ram } = this;
    if (size === 8) return ram.setBigInt64(at, value, true);
    const low = Number(BigInt.asIntN(32, value));
    if (size === 4) ram.setInt32(at, low, true);
    else if (size === 2) ram.setInt16(at, low, true);
    else ram.setInt8(at, low);
  }
}
