// Learns which words are atomic variables, though plain instructions reach them. Compilers emit:
//
//                        acquire load       release store     sequentially consistent
//   GCC 13, Clang        lw; fence r,rw     fence rw,w; sw    fence; lw; fence r,rw
//   GCC 12               lw; fence          fence; sb         fence; sb; fence
//
// A bare `fence` is a full one. It does not say on which side its access is, so that is only a hint.

import type { TracedAccess } from "../../kernel/scheduling/tracer.ts";
import type { Granule } from "./shadow.ts";

/** How many bytes of code may lie between a fence and its access; and if that is to the thread's stack. */
const [NEAR, ADJACENT] = [64, 6];
/** GCC 12 stores anything larger with an atomic instruction. */
const MAX_PLAIN_STORE = 2;

/** What a fence orders. */
export interface Fence {
  /** Earlier loads before later ones. */
  readonly acquires: boolean;
  /** Earlier stores before later ones. */
  readonly releases: boolean;
  readonly pc: number;
}

/** A plain access. */
interface Plain {
  readonly isLoad: boolean;
  readonly pc: number;
  readonly granule: Granule;
  readonly mask: number;
  /** Whether it came right after a full fence that no earlier access accounts for. */
  readonly isOpened: boolean;
}

/** Follows one thread. Unoptimised code puts accesses to its stack between a fence and its access. */
export class AtomicWords {
  #last: Plain | undefined;
  #lastOffStack: Plain | undefined;
  /** A releasing fence that no store has followed yet. */
  #fence: Fence | undefined;
  /** Whether that fence has turned out to end an atomic access. */
  #isSpent = false;

  /** @param hinted Takes the instructions that only a full fence beside them speaks for. */
  constructor(private readonly hinted: Set<number>) {}

  /** Whether a plain store to these bytes would write back what the thread has just loaded. */
  hasJustLoaded(granule: Granule, mask: number): boolean {
    return loads(this.#last, granule, mask) || loads(this.#lastOffStack, granule, mask);
  }

  access(
    { kind, size, order, pc, onOwnStack }: TracedAccess,
    granule: Granule,
    mask: number,
  ): void {
    if (order !== undefined) {
      granule.atomic |= mask;
      this.#fence = this.#last = this.#lastOffStack = undefined;
      return;
    }
    const fence = this.#fence;
    const isNear = fence !== undefined && Math.abs(pc - fence.pc) <= (onOwnStack ? ADJACENT : NEAR);
    const isOpened = isNear && fence.acquires && !this.#isSpent && !this.#lastOffStack;
    const access = { isLoad: kind === "load", pc, granule, mask, isOpened };
    if (
      isNear && !access.isLoad && (!this.#isSpent || size <= MAX_PLAIN_STORE) &&
      !this.hasJustLoaded(granule, mask)
    ) this.#learn(fence, access);
    this.#last = access;
    if (onOwnStack) return;
    this.#lastOffStack = access;
    if (!access.isLoad) this.#fence = undefined;
  }

  fence(fence: Fence): void {
    const last = within(ADJACENT, this.#last, fence);
    if (fence.acquires && last?.isOpened) last.granule.atomic |= last.mask;
    for (const load of fence.acquires ? [last, within(NEAR, this.#lastOffStack, fence)] : []) {
      if (load?.isLoad) this.#learn(fence, load);
    }
    this.#isSpent = fence.acquires && last !== undefined && (last.granule.atomic & last.mask) !== 0;
    this.#last = this.#lastOffStack = undefined;
    this.#fence = fence.releases ? fence : undefined;
  }

  #learn({ acquires, releases }: Fence, { pc, granule, mask }: Plain): void {
    if (acquires && releases) this.hinted.add(pc);
    else granule.atomic |= mask;
  }
}

function loads(access: Plain | undefined, granule: Granule, mask: number): boolean {
  return access?.granule === granule && access.isLoad && access.mask === mask;
}

function within(reach: number, access: Plain | undefined, { pc }: Fence): Plain | undefined {
  return access && Math.abs(pc - access.pc) <= reach ? access : undefined;
}
