// The interpreter's loads and stores. Each goes through the MMU, and is all or nothing.

import { PROT_WRITE } from "../../abi/mman.ts";
import type { MemoryStep, Trap } from "../../kernel/traps/context.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { type Access, FAULT } from "../../mm/mmu.ts";
import { lengthInPage } from "../../mm/user_copy.ts";
import type { MicroTlb } from "./translate/micro_tlb.ts";

/** The running thread's way to memory. */
export class Bus {
  space!: AddressSpace;
  /** An address in the running thread's own stack. */
  ownStack = 0;
  /** Whether the kernel must hear of each shared access, so that none may bypass the bus. */
  trapsShared = false;
  /** Why the last access was refused. */
  fault!: Trap;
  /** The last access, if another thread could have seen it. The CPU clears this. */
  sharedAccess: Omit<MemoryStep, "value" | "shared"> | undefined;
  /** Whether it was only the process's own threads that could. */
  amongThreads = false;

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

  store(address: number, size: number, value: bigint): boolean {
    if (lengthInPage(address, size) < size) {
      const places = this.#bytesAt(address, size, "store");
      places?.forEach((at, index) => this.#write(at, 1, value >> BigInt(8 * index)));
      return places !== undefined;
    }
    const at = this.#reach(address, size, "store");
    if (at !== FAULT) this.#write(at, size, value);
    return at !== FAULT;
  }

  /** Changes an aligned value in one step, and returns what it was. */
  update(address: number, size: number, change: (old: bigint) => bigint): bigint | undefined {
    const at = this.#reach(address, size, "update");
    if (at === FAULT) return undefined;
    const old = this.#read(at, size);
    this.#write(at, size, change(old));
    return old;
  }

  /** A physical address, or `FAULT`. */
  translate(address: number, access: Access): number {
    const physical = this.space.mmu.translate(address, access);
    if (physical === FAULT) this.fault = { kind: "fault", address, access };
    return physical;
  }

  #reach(address: number, size: number, kind: MemoryStep["kind"]): number {
    const access = kind === "load" ? "load" : "store";
    const physical = this.translate(address, access);
    if (physical === FAULT) return FAULT;
    const shared = this.space.mmu.shared || (this.space.users > 1 && this.#threadsShare(address));
    this.amongThreads = !this.space.mmu.shared;
    if (shared) this.sharedAccess = { kind, address, size };
    if (!shared || !this.trapsShared) this.microTlb?.allow(access, address, physical, shared);
    return physical;
  }

  /** The physical address of each byte of an access that spans two pages. */
  #bytesAt(address: number, size: number, kind: "load" | "store"): number[] | undefined {
    const inFirst = lengthInPage(address, size);
    const first = this.#reach(address, size, kind);
    const second = first === FAULT ? FAULT : this.#reach(address + inFirst, size, kind);
    this.sharedAccess &&= second === FAULT ? undefined : { kind, address, size };
    if (second === FAULT) return undefined;
    return Array.from(
      { length: size },
      (_, index) => index < inFirst ? first + index : second + index - inFirst,
    );
  }

  /** Threads can reach all of each other's memory. But they seldom use another's stack. */
  #threadsShare(address: number): boolean {
    const { start, end, protection } = this.space.mappings.at(address)!;
    return (protection & PROT_WRITE) !== 0 && !(start <= this.ownStack && this.ownStack < end);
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
