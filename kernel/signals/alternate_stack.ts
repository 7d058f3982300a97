// The stack that a thread has set aside for its signal handlers.

import { EINVAL, ENOMEM, EPERM } from "../../abi/errno.ts";
import { SS_DISABLE, SS_ONSTACK } from "../../abi/sigaction.ts";
import type { SignalStack } from "../../abi/structs.ts";

const MIN_SIZE = 2048;

/** One thread's alternate stack. It is never changed in place. */
export class AlternateStack {
  /** With a size of 0 there is none. */
  constructor(readonly base: number = 0, readonly size: number = 0) {}

  holds(stackPointer: number): boolean {
    return stackPointer > this.base && stackPointer - this.base <= this.size;
  }

  /** As `sigaltstack` reports it. */
  describe(stackPointer: number): SignalStack {
    const { base, size } = this;
    return {
      base,
      size,
      flags: size === 0 ? SS_DISABLE : this.holds(stackPointer) ? SS_ONSTACK : 0,
    };
  }

  /** The stack that a program asks for in place of this one, or a negated errno. */
  changed({ base, size, flags }: SignalStack, stackPointer: number): AlternateStack | number {
    if (this.holds(stackPointer)) return -EPERM;
    if (flags === SS_DISABLE) return NO_STACK;
    if (flags !== 0 && flags !== SS_ONSTACK) return -EINVAL;
    return size < MIN_SIZE ? -ENOMEM : new AlternateStack(base, size);
  }
}

/** What a thread starts with. */
export const NO_STACK: AlternateStack = new AlternateStack();
