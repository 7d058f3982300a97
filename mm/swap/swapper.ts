// The pager: it evicts a page when RAM is full, and brings it back when it is wanted.
// Which page goes is the policy's decision. Swap takes no time, so it never changes a schedule.

import { PAGE_SIZE } from "../../abi/mman.ts";
import type { AddressSpace } from "../address_space.ts";
import { NO_FRAME } from "../frame_allocator.ts";
import { type Pager, UNREADABLE } from "../pager.ts";
import { KernelPanic } from "../panic.ts";
import type { PhysicalMemory } from "../physical_memory.ts";
import { PTE_A, PTE_D } from "../pte.ts";
import type { Page } from "./page.ts";
import type { ReplacementPolicy, ResidentFrames } from "./policy.ts";
import { PolicyView } from "./policy_view.ts";
import { ReverseMap } from "./reverse_map.ts";
import { SwapArea } from "./swap_area.ts";

/** After this many failed writes for one frame, RAM counts as full. */
const MAX_FAILED_WRITES = 8;

/** How much swap there is, and how it is run. */
export interface SwapTerms {
  readonly slots: number;
  /** The most user pages in RAM. */
  readonly resident: number;
  /** Makes the policy. `now` counts the accesses so far. */
  policy(now: () => number): ReplacementPolicy;
}

/** What the swapper needs of the kernel. */
export interface SwapHost {
  /** Whether a read or a write of swap is to fail. */
  fails(transfer: "read" | "write"): boolean;
  /** A page has left a frame for its slot. */
  onEviction(page: Page, frame: number, wasWritten: boolean): void;
  /** A page has come from a slot to its frame. */
  onSwapIn(page: Page, slot: number): void;
  pidOf(space: AddressSpace): number;
}

/** One machine's swap. */
export class Swapper implements Pager {
  readonly slots: SwapArea;
  readonly reverseMap: ReverseMap;
  readonly onReference: ((frame: number) => void) | undefined;
  readonly #policy: ReplacementPolicy;
  readonly #frames: ResidentFrames;
  /** A page on its way in. Its slot may go to the page that makes room for it. */
  readonly #buffer = new Uint8Array(PAGE_SIZE);
  #accesses = 0;

  constructor(
    private readonly memory: PhysicalMemory,
    readonly terms: SwapTerms,
    private readonly host: SwapHost,
  ) {
    const now = (): number => this.#accesses;
    const policy = this.#policy = terms.policy(now);
    this.slots = new SwapArea(terms.slots);
    this.reverseMap = new ReverseMap(
      memory,
      this.slots,
      (frame) => policy.onLoad?.(frame, frames),
      (frame) => policy.onFree?.(frame),
    );
    const frames = this.#frames = new PolicyView(this.reverseMap, now, host);
    this.onReference = policy.onReference && ((frame) => policy.onReference!(frame, frames));
  }

  get sparePages(): number {
    const inRam = Math.min(this.memory.frames.freeCount, this.terms.resident - this.#frames.size);
    return inRam + this.slots.free + this.slots.cached;
  }

  makeRoom(purpose: "page" | "kernel"): string | undefined {
    const { frames, ram } = this.memory;
    const isAtLimit = purpose === "page" && this.#frames.size >= this.terms.resident;
    if (!isAtLimit && frames.freeCount > 0) return undefined;
    const obstacle = this.#evictAny();
    if (!obstacle) return undefined;
    const room = isAtLimit
      ? `the limit of ${this.terms.resident} resident pages is reached`
      : `all ${ram.frameCount} frames of RAM are in use`;
    return `${room}, and ${obstacle}`;
  }

  pageOut(frame: number): void {
    const page = this.reverseMap.pages[frame]!;
    if (!page.whyPinned(this.#accesses) && !this.slots.isFull) this.#evict(page);
  }

  swapIn(slot: number): number {
    const { memory, slots } = this;
    if (this.host.fails("read")) return UNREADABLE;
    const page = slots.pages[slot]!;
    this.#buffer.set(slots.bytesIn(slot));
    slots.cache.add(page);
    const frame = memory.allocate("page");
    if (frame === NO_FRAME) {
      slots.cache.delete(page);
      return NO_FRAME;
    }
    memory.ram.toChange(frame, 0, PAGE_SIZE).set(this.#buffer);
    this.reverseMap.moveToFrame(page, frame);
    this.hold(frame);
    memory.counts.swapIns++;
    this.host.onSwapIn(page, slot);
    return frame;
  }

  bytesIn(slot: number): Uint8Array {
    return this.slots.bytesIn(slot);
  }

  use(frame: number, access: "load" | "store"): void {
    const page = this.reverseMap.pages[frame];
    if (!page) return;
    page.marks |= access === "store" ? PTE_A | PTE_D : PTE_A;
    this.onReference?.(frame);
    this.endAccess();
  }

  pin(frame: number): void {
    this.reverseMap.pages[frame]!.pins++;
    this.use(frame, "load");
  }

  unpin(frame: number): void {
    this.reverseMap.pages[frame]!.pins--;
  }

  hold(frame: number): void {
    this.reverseMap.pages[frame]!.heldAt = this.#accesses;
  }

  endAccess(count: number = 1): void {
    this.#accesses += count;
  }

  /** Evicts the policy's choice, or says why no page can go. */
  #evictAny(): string | undefined {
    const { isFull, total } = this.slots;
    if (isFull) return total > 0 ? `all ${total} slots of swap are taken` : "there is no swap";
    let failures = 0;
    for (; failures < MAX_FAILED_WRITES && this.#hasChoice(); failures++) {
      const victim = this.#pickVictim();
      if (this.#evict(victim)) return undefined;
      // It stays, as in Linux, and the policy picks another.
      this.hold(victim.frame);
    }
    return failures > 0
      ? "writing to swap was made to fail"
      : "every page in RAM is locked, or is needed by this same access";
  }

  #hasChoice(): boolean {
    for (const frame of this.#frames) if (!this.#frames.isPinned(frame)) return true;
    return false;
  }

  /** A wrong choice is stopped here. Carried out, it would do its damage far from its cause. */
  #pickVictim(): Page {
    const frame = this.#policy.pickVictim(this.#frames);
    const refuse = (why: string): never => {
      throw new KernelPanic(`the replacement policy picks ${why}`);
    };
    if (!Number.isInteger(frame) || frame < 0 || frame >= this.memory.ram.frameCount) {
      refuse(`${frame}, which is not the number of a frame`);
    }
    if (this.memory.frames.references(frame) === 0) refuse(`frame ${frame}, which is free`);
    const page = this.reverseMap.pages[frame] ??
      refuse(`frame ${frame}, which holds a page table or a pipe's bytes`);
    const pinned = page.whyPinned(this.#accesses);
    return pinned ? refuse(`frame ${frame}, which is pinned: ${pinned}`) : page;
  }

  /** False if the write fails. */
  #evict(page: Page): boolean {
    const { memory: { ram, counts }, host } = this;
    const { frame, isDirty } = page;
    if (isDirty) {
      if (host.fails("write")) return false;
      this.slots.write(page, ram.inFrame(frame, 0, PAGE_SIZE));
      counts.swapOuts++;
    }
    this.reverseMap.moveToSlot(page);
    counts.evictions++;
    host.onEviction(page, frame, isDirty);
    return true;
  }
}
