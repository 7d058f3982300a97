// A C11 acquire load or release store is a plain instruction beside a fence. This watches one thread
// for such pairs, to learn which words are atomic variables.

import type { TracedAccess } from "../../kernel/scheduling/tracer.ts";
import type { Granule } from "./shadow.ts";

/** How many bytes of code may lie between a fence and its access; and if that is to the thread's stack. */
const [NEAR, ADJACENT] = [64, 6];

/** What a fence orders. */
export interface Fence {
  /** Earlier loads before later ones. */
  readonly acquires: boolean;
  /** Earlier stores before later ones. */
  readonly releases: boolean;
  readonly pc: number;
}

interface Load {
  pc: number;
  granule: Granule | undefined;
  mask: number;
}

/** One thread's latest loads and fence. Unoptimised code puts accesses to its stack between them. */
export class AtomicWords {
  readonly #lastLoad: Load = { pc: 0, granule: undefined, mask: 0 };
  readonly #lastOffStack: Load = { pc: 0, granule: undefined, mask: 0 };
  /** A releasing fence that no store has followed yet. */
  #fence: Fence | undefined;

  /** @param besideFence Takes the accesses that only a full fence speaks for. */
  constructor(private readonly besideFence: Set<number>) {}

  /** Whether a plain store to these bytes would write back what the thread has just loaded. */
  hasJustLoaded(granule: Granule, mask: number): boolean {
    const loads = (load: Load): boolean => load.granule === granule && load.mask === mask;
    return loads(this.#lastLoad) || loads(this.#lastOffStack);
  }

  access({ kind, order, pc, onOwnStack }: TracedAccess, granule: Granule, mask: number): void {
    const isPlainLoad = kind === "load" && order === undefined;
    if (order !== undefined) {
      granule.atomic |= mask;
      this.#fence = undefined;
    } else if (!isPlainLoad && this.#fence) {
      this.#storeAfter(this.#fence, pc, onOwnStack, granule, mask);
    }
    note(this.#lastLoad, pc, isPlainLoad ? granule : undefined, mask);
    if (!onOwnStack) note(this.#lastOffStack, pc, isPlainLoad ? granule : undefined, mask);
  }

  fence(fence: Fence): void {
    if (fence.acquires) {
      this.#loadBefore(fence, this.#lastLoad, ADJACENT);
      this.#loadBefore(fence, this.#lastOffStack, NEAR);
    }
    this.#lastLoad.granule = this.#lastOffStack.granule = undefined;
    this.#fence = fence.releases ? fence : undefined;
  }

  #loadBefore(fence: Fence, { pc, granule, mask }: Load, reach: number): void {
    if (granule && Math.abs(fence.pc - pc) <= reach) this.#learn(fence, pc, granule, mask);
  }

  #storeAfter(fence: Fence, pc: number, onOwnStack: boolean, granule: Granule, mask: number): void {
    const isNear = Math.abs(pc - fence.pc) <= (onOwnStack ? ADJACENT : NEAR);
    if (isNear) this.#learn(fence, pc, granule, mask);
    if (!onOwnStack) this.#fence = undefined;
  }

  #learn({ acquires, releases }: Fence, pc: number, granule: Granule, mask: number): void {
    if (acquires && releases) this.besideFence.add(pc);
    else granule.atomic |= mask;
  }
}

function note(load: Load, pc: number, granule: Granule | undefined, mask: number): void {
  load.pc = pc;
  load.granule = granule;
  load.mask = mask;
}
