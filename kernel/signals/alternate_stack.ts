// The stack that a thread has set aside for its signal handlers.

import { EINVAL, ENOMEM, EPERM } from "../../abi/errno.ts";
import { SS_DISABLE, SS_ONSTACK } from "../../abi/sigaction.ts";
import type { SignalStack } from "../../abi/structs.ts";

const MIN_SIZE = 2048;
/** Give the stack up while a handler runs, so that the handler may switch to another context. */
const SS_AUTODISARM = 1 << 31;

/** One thread's alternate stack. It is never changed in place. */
export class AlternateStack implements SignalStack {
  /** With a size of 0 there is none. The flags are as `sigaltstack` was given them. */
  constructor(readonly base: number, readonly size: number, readonly flags: number) {}

  get disarms(): boolean {
    return (this.flags & SS_AUTODISARM) !== 0;
  }

  /** Whether a thread with this stack pointer is running on it. */
  holds(stackPointer: number): boolean {
    return !this.disarms && stackPointer > this.base && stackPointer - this.base <= this.size;
  }

  /** As `sigaltstack` reports it. */
  describe(stackPointer: number): SignalStack {
    const { base, size, flags } = this;
    const state = size === 0 ? SS_DISABLE : this.holds(stackPointer) ? SS_ONSTACK : 0;
    return { base, size, flags: state | (flags & SS_AUTODISARM) };
  }

  /** The stack that a program asks for in place of this one, or a negated errno. */
  changed({ base, size, flags }: SignalStack, stackPointer: number): AlternateStack | number {
    if (this.holds(stackPointer)) return -EPERM;
    const mode = flags & ~SS_AUTODISARM;
    if (mode === SS_DISABLE) return new AlternateStack(0, 0, flags);
    if (mode !== 0 && mode !== SS_ONSTACK) return -EINVAL;
    return size < MIN_SIZE ? -ENOMEM : new AlternateStack(base, size, flags);
  }
}

/** What a thread starts with. */
export const NO_STACK: AlternateStack = new AlternateStack(0, 0, SS_DISABLE);
