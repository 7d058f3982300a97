// A file of the host's whose pages take frames only when they are touched.

import { ENOSPC } from "../abi/errno.ts";
import { PAGE_SIZE } from "../abi/mman.ts";
import type { Stat } from "../abi/structs.ts";
import type { Attributes, InodeServices } from "../kernel/fs/inode.ts";
import type { OpenFile } from "../kernel/fs/open_file.ts";
import { RegularFile } from "../kernel/fs/regular_file.ts";
import { NO_FRAME } from "../mm/frame_allocator.ts";
import { MemoryObject } from "../mm/memory_object.ts";
import type { PhysicalMemory } from "../mm/physical_memory.ts";
import { roundUp } from "../mm/ram.ts";

/** Opening it for writing copies it all into RAM, and makes it an ordinary file. */
export class LazyFile extends RegularFile {
  override readonly memory: LazyPages;

  /** @param fetch Called once, when the contents are first needed. */
  constructor(
    kernel: InodeServices,
    attributes: Attributes,
    size: number,
    fetch: () => Uint8Array,
  ) {
    super(kernel, attributes);
    this.memory = new LazyPages(kernel.memory, this, () => this.origin = fetch());
    this.memory.size = size;
  }

  override open({ writable }: OpenFile): number {
    return !this.memory.contents || !writable || this.memory.takeAll() ? 0 : -ENOSPC;
  }

  /** It has no holes, whichever of its pages are in RAM. */
  override stat(): Partial<Stat> {
    return { ...super.stat(), blocks: roundUp(this.size) / 512 };
  }

  override load(bytes: Uint8Array, offset: number): number {
    const { contents } = this.memory;
    if (!contents) return super.load(bytes, offset);
    bytes.fill(0).set(contents.subarray(offset, offset + bytes.length));
    return bytes.length;
  }

  override truncate(size: number): void {
    this.memory.cut(size);
    super.truncate(size);
  }
}

class LazyPages extends MemoryObject {
  #contents: Uint8Array | undefined;
  #isInRam = false;

  constructor(
    memory: PhysicalMemory,
    file: RegularFile,
    private readonly fetch: () => Uint8Array,
  ) {
    super(memory, file);
  }

  /** The host's bytes, for as long as they are the file's. */
  get contents(): Uint8Array | undefined {
    return this.#isInRam ? undefined : this.#contents ??= this.fetch();
  }

  override peek(index: number): Uint8Array | undefined {
    const part = this.#hostPage(index);
    if (!part || this.has(index)) return super.peek(index);
    const page = new Uint8Array(PAGE_SIZE);
    page.set(part);
    return page;
  }

  protected override addPage(index: number): number {
    const frame = super.addPage(index);
    const page = this.#hostPage(index);
    if (page && frame !== NO_FRAME) this.memory.ram.toChange(frame, 0, page.length).set(page);
    return frame;
  }

  #hostPage(index: number): Uint8Array | undefined {
    return this.contents?.subarray(index * PAGE_SIZE, (index + 1) * PAGE_SIZE);
  }

  /** Gives every page its frame. False if RAM is too small. */
  takeAll(): boolean {
    for (let offset = 0; offset < (this.contents?.length ?? 0); offset += PAGE_SIZE) {
      if (this.frameAt(offset / PAGE_SIZE) < 0) return false;
    }
    return this.#isInRam = true;
  }

  /** Forgets the host's bytes from an offset on. */
  cut(size: number): void {
    this.#contents = this.contents?.subarray(0, size);
  }
}
