// Watchpoints. gdb gives an address, but what is watched is the memory behind it: so another
// process's access to shared memory counts, at any address, and one to its own copy does not.

import { Buffer } from "node:buffer";
import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { Kernel } from "../../../kernel/kernel.ts";
import type { Thread } from "../../../kernel/process/thread.ts";
import { placeOf } from "../../../kernel/scheduling/tracer.ts";
import type { AddressSpace } from "../../../mm/address_space.ts";
import { roundDown } from "../../../mm/ram.ts";
import { lengthInPage } from "../../../mm/user_copy.ts";
import type { Access, Point } from "../history/moment.ts";
import { livingThread, readMemory } from "../machine_view.ts";

/** gdb's names for watching stores, loads, and both. */
export type WatchKind = "watch" | "rwatch" | "awatch";

/** Watched bytes within one page, placed as an `Access` is. */
type Piece = Omit<Access, "kind">;

/** One watchpoint. */
export class Watchpoint {
  /** The thread that it was set in. */
  readonly tid: number;
  readonly pid: number;
  readonly #pieces: Piece[] = [];
  #bytes: Uint8Array | undefined;

  constructor(
    readonly kind: WatchKind,
    readonly address: number,
    readonly length: number,
    { tid, pid, space }: Thread,
  ) {
    [this.tid, this.pid] = [tid, pid];
    for (let at = address; at < address + length; at = roundDown(at) + PAGE_SIZE) {
      const size = lengthInPage(at, address + length - at);
      this.#pieces.push({ address: at, size, space: space.id, memory: space.id, offset: at });
    }
  }

  get isShared(): boolean {
    return this.#pieces.some(({ memory, space }) => memory !== space);
  }

  /** Looks up what shared memory its thread has at its address, and starts to watch the bytes. */
  arm(kernel: Kernel): void {
    const space = livingThread(kernel, this.tid)?.space;
    this.#pieces.forEach((piece, index) => {
      if (space?.id !== piece.space || !space.mappings.at(piece.address)) return;
      const { memory, offset } = placeOf(space, piece.address);
      this.#pieces[index] = { ...piece, memory: memory.id, offset };
    });
    this.#bytes = this.read(kernel);
  }

  /** Whether an access is of a kind that it watches, and in one of its pages; or, `exactly`, its bytes. */
  covers(access: Access, exactly: boolean): boolean {
    if (access.kind === (this.kind === "watch" ? "load" : this.kind === "rwatch" && "store")) {
      return false;
    }
    return this.#pieces.some(({ memory, offset, size }) => {
      // An address that had nothing shared behind it may have by now.
      const start = memory === access.memory
        ? access.offset
        : memory === access.space
        ? access.address
        : NaN;
      return exactly
        ? start < offset + size && offset < start + access.size
        : roundDown(start) === roundDown(offset);
    });
  }

  /** For a run that starts again, in which the bytes are not what they last were. */
  forgetBytes(): void {
    this.#bytes = undefined;
  }

  /** Whether its bytes differ from when this was last asked. */
  hasChanged(kernel: Kernel): boolean {
    const old = this.#bytes;
    const bytes = this.#bytes = this.read(kernel);
    return old !== undefined && bytes !== undefined && Buffer.compare(old, bytes) !== 0;
  }

  /** Its bytes, if some process has them mapped. */
  read(kernel: Kernel): Uint8Array | undefined {
    const spaces = [...kernel.addressSpaces()];
    const bytes = Buffer.concat(this.#pieces.map((piece) => readPiece(spaces, piece)));
    return bytes.length === this.length ? bytes : undefined;
  }
}

function readPiece(spaces: AddressSpace[], { memory, offset, size }: Piece): Uint8Array {
  const owner = spaces.find(({ id }) => id === memory);
  if (owner) return readMemory(owner, offset, size);
  for (const space of spaces) {
    for (const { start, end, region: { shared } } of space.mappings) {
      const address = shared?.object.id === memory ? shared.base + offset : NaN;
      if (address >= start && address < end) return readMemory(space, address, size);
    }
  }
  return new Uint8Array();
}

/** The watchpoints that gdb has set. */
export class Watchpoints {
  /** Those that are in force. */
  active: Watchpoint[] = [];
  /** gdb takes them all out at each stop, and may put them back from another process. */
  #known: Watchpoint[] = [];

  insert(kind: WatchKind, address: number, length: number, thread: Thread): void {
    const isIt = matching(kind, address, length);
    let watchpoint = this.#known.find(isIt);
    if (!watchpoint) this.#known.push(watchpoint = new Watchpoint(kind, address, length, thread));
    if (this.active.some(isIt)) return;
    // gdb looks at each one that holds the address which it is told, so the innermost comes first.
    this.active = [...this.active, watchpoint].sort((one, other) => other.address - one.address);
  }

  remove(kind: WatchKind, address: number, length: number): void {
    const isIt = matching(kind, address, length);
    this.active = this.active.filter((watchpoint) => !isIt(watchpoint));
  }

  arm(kernel: Kernel): void {
    for (const watchpoint of this.active) watchpoint.arm(kernel);
  }

  forgetBytes(): void {
    for (const watchpoint of this.active) watchpoint.forgetBytes();
  }

  clear(): void {
    this.active = [];
    this.#known = [];
  }

  /** Forgets the processes of those that are not in force. */
  forgetRemoved(): void {
    this.#known = [...this.active];
  }

  /**
   * Those that have been set off on the way to a point.
   *
   * @param isLive Whether the machine stands at that point, so that their bytes can be looked at.
   */
  setOffAt({ accesses, work, thread: { kernel } }: Point, isLive: boolean): Watchpoint[] {
    return this.active.filter((watchpoint) => {
      const isAccessed = accesses.some((access) => watchpoint.covers(access, true));
      // Not every store is heard of: there are a script's, and a `write` to a file that is mapped.
      const looks = isLive && watchpoint.kind !== "rwatch" && (isAccessed || work === 0);
      return (looks && watchpoint.hasChanged(kernel)) || isAccessed;
    });
  }
}

function matching(kind: WatchKind, address: number, length: number): (one: Watchpoint) => boolean {
  return (one) => one.kind === kind && one.address === address && one.length === length;
}
