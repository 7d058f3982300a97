// A stack starts small. A fault below it, by the program or by a syscall's copy, extends it down to
// the faulting page. The limits are read at that moment, so changing them takes effect at once.

import { PAGE_SIZE, PROT_NONE } from "../../abi/mman.ts";
import { RLIMIT_STACK } from "../../abi/resource.ts";
import { type AddressSpace, STACK_GUARD_GAP, USER_START } from "../../mm/address_space.ts";
import { hasFlag, type Mapping, STACK, VM_GROWSDOWN, VM_LOCKED } from "../../mm/mapping.ts";
import { roundDown } from "../../mm/ram.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import { whyNotAdd, whyNotLock, whyNotReserve, whyOver } from "./map_within_limits.ts";
import { OUTSIDE_USER_SPACE } from "./placement.ts";

/** What a new program's stack has to spare below its arguments. */
const FIRST_ROOM = 128 * 1024;

/** Maps a new program's stack, which must hold the bytes from `stackPointer` up to `top`. */
export function mapStack(
  space: AddressSpace,
  { top, stackPointer, protection, limit = Infinity }: {
    top: number;
    stackPointer: number;
    protection: number;
    /** `RLIMIT_STACK`. */
    limit?: number;
  },
): number {
  const needed = roundDown(stackPointer);
  const start = Math.min(needed, Math.max(needed - FIRST_ROOM, top - roundDown(limit)));
  return space.map({ start, end: top, protection, region: STACK, flags: VM_GROWSDOWN });
}

/** Extends the stack above an unmapped address down to it, if there is one and it may grow. */
export function growStack(
  { scheduler: { current }, threads }: Kernel,
  space: AddressSpace,
  address: number,
): Mapping | undefined {
  const stack = space.mappings.atOrAbove(address);
  if (!stack || !hasFlag(stack, VM_GROWSDOWN)) return undefined;
  // A call may copy straight into the memory of a process that waits.
  const thread = current?.space === space
    ? current
    : threads.values().find((other) => other.space === space);
  const start = roundDown(address);
  if (!thread || whyNotGrow(thread, stack, start)) return undefined;
  space.extend(stack, { start });
  return stack;
}

/** Explains a fault on an unmapped address, if it looks like a stack's overflow. */
export function whyOverflowed(thread: Thread, address: number): string | undefined {
  const stack = thread.space.mappings.atOrAbove(address);
  if (!stack) return undefined;
  const grows = hasFlag(stack, VM_GROWSDOWN);
  if (!grows && stack.region !== STACK) return undefined;
  const isNear = address >= stack.start - STACK_GUARD_GAP;
  // One large array moves the stack pointer far at once.
  const { stackPointer } = thread.context;
  const isInFrame = address >= stackPointer - PAGE_SIZE &&
    thread.space.mappings.atOrAbove(stackPointer) === stack;
  if (!isNear && !isInFrame) return undefined;
  const question = `that is ${isNear ? "just " : ""}below the stack; has it overflowed?`;
  const obstacle = grows && whyNotGrow(thread, stack, roundDown(address));
  return obstacle ? `${question} It cannot grow: ${obstacle}` : question;
}

function whyNotGrow(thread: Thread, stack: Mapping, start: number): string | undefined {
  const { space: { mappings }, rlimits } = thread;
  if (start < USER_START) return OUTSIDE_USER_SPACE;
  const below = mappings.at(mappings.gapAround(start).start - PAGE_SIZE);
  // A mapping that allows no access is a guard already.
  const needsGap = below && below.protection !== PROT_NONE && !hasFlag(below, VM_GROWSDOWN);
  if (needsGap && start - below.end < STACK_GUARD_GAP) {
    return `it must stay ${STACK_GUARD_GAP} bytes above ${below.region.name}`;
  }
  const growth = stack.start - start;
  return whyOver("RLIMIT_STACK", rlimits[RLIMIT_STACK].cur, stack.end - start) ??
    whyNotAdd(thread, stack, growth) ??
    (hasFlag(stack, VM_LOCKED) ? whyNotLock(thread, growth) : undefined) ??
    whyNotReserve(thread, growth);
}
