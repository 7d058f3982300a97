// The calls that say what to do with signals.
//
// Where a call both changes something and copies the old value out, a bad pointer does not stop
// the change, as in Linux; a lack of RAM does.

import { EINVAL, ENOMEM } from "../../abi/errno.ts";
import {
  SA_NOCLDSTOP,
  SA_NOCLDWAIT,
  SA_NODEFER,
  SA_ONSTACK,
  SA_RESETHAND,
  SA_RESTART,
  SA_SIGINFO,
  SIG_BLOCK,
  SIG_SETMASK,
  SIG_UNBLOCK,
} from "../../abi/sigaction.ts";
import { SIGKILL, SIGRTMAX, SIGSTOP } from "../../abi/signals.ts";
import { SIGACTION, SIGNAL_STACK, signalBit, SIGSET } from "../../abi/structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, NO_RETURN, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { raiseBadFrame } from "./deliver.ts";
import { setMask } from "./routing.ts";
import { discardSignals } from "./send.ts";
import { UNBLOCKABLE } from "./signal_sets.ts";
import { touchAction } from "./touches.ts";

/** It asks for the tag bits of a fault's address. Addresses here have none. */
const SA_EXPOSE_TAGBITS = 0x800;
/** Any other flag is dropped, so a program can read its action back to learn what works. */
const KNOWN_FLAGS = SA_NOCLDSTOP | SA_NOCLDWAIT | SA_SIGINFO | SA_EXPOSE_TAGBITS | SA_ONSTACK |
  SA_RESTART | SA_NODEFER | SA_RESETHAND;

const sigaction = defineSyscall({
  name: "rt_sigaction",
  args: [arg.signal("signal"), arg.address("action"), arg.address("old"), arg.size("setSize")],
  touches: touchesNothing,
  handler({ kernel, space, process }, signal, actionAddress, oldAddress, setSize): number {
    if (setSize !== SIGSET.size) return -EINVAL;
    const action = actionAddress === 0 ? undefined : readStruct(space, actionAddress, SIGACTION);
    if (typeof action === "number") return action;
    if (signal < 1 || signal > SIGRTMAX) return -EINVAL;
    if (action && (signal === SIGKILL || signal === SIGSTOP)) return -EINVAL;

    const error = oldAddress &&
      copyOut(space, oldAddress, SIGACTION.encode(process.actions.of(signal)));
    if (!action || error === -ENOMEM) return error;
    const wasIgnored = process.actions.effectOf(signal) === "ignore";
    touchAction(process, signal);
    process.actions = process.actions.with(signal, {
      handler: action.handler,
      flags: action.flags & KNOWN_FLAGS,
      mask: action.mask & ~UNBLOCKABLE,
    });
    if (process.actions.effectOf(signal) === "ignore") discardSignals(process, signalBit(signal));
    else if (wasIgnored) {
      if (process.threads.some(({ signals }) => signals.blocks(signal))) {
        kernel.footprint?.looksAt("ignored signals");
      }
      for (const subsystem of kernel.subsystems) subsystem.onSignalUnignored?.(process, signal);
    }
    return error;
  },
});

const sigprocmask = defineSyscall({
  name: "rt_sigprocmask",
  args: [
    arg.choice("how", { SIG_BLOCK, SIG_UNBLOCK, SIG_SETMASK }),
    arg.address("set"),
    arg.address("old"),
    arg.size("setSize"),
  ],
  touches: touchesNothing,
  handler(thread, how, setAddress, oldAddress, setSize): number {
    const { space, signals } = thread;
    if (setSize !== SIGSET.size) return -EINVAL;
    let { mask } = signals;
    if (setAddress !== 0) {
      const set = readStruct(space, setAddress, SIGSET);
      if (typeof set === "number") return set;
      if (how === SIG_BLOCK) mask |= set.bits;
      else if (how === SIG_UNBLOCK) mask &= ~set.bits;
      else if (how === SIG_SETMASK) mask = set.bits;
      else return -EINVAL;
    }
    const error = oldAddress && copyOut(space, oldAddress, SIGSET.encode({ bits: signals.mask }));
    if (error !== -ENOMEM) setMask(thread, mask);
    return error;
  },
});

const sigaltstack = defineSyscall({
  name: "sigaltstack",
  args: [arg.address("stack"), arg.address("old")],
  unsupported: "A script's handlers never run on it.",
  touches: touchesNothing,
  handler({ space, signals, context: { stackPointer } }, address, oldAddress): number {
    const wanted = address === 0 ? undefined : readStruct(space, address, SIGNAL_STACK);
    if (typeof wanted === "number") return wanted;
    const stack = wanted ? signals.stack.changed(wanted, stackPointer) : signals.stack;
    if (typeof stack === "number") return stack;
    const error = oldAddress &&
      copyOut(space, oldAddress, SIGNAL_STACK.encode(signals.stack.describe(stackPointer)));
    if (error !== -ENOMEM) signals.stack = stack;
    return error;
  },
});

const sigreturn = defineSyscall({
  name: "rt_sigreturn",
  args: [],
  touches: touchesNothing,
  handler(thread): number {
    const { context, signals } = thread;
    const saved = context.leaveHandler();
    if (!saved) {
      context.finishSyscall(0);
      raiseBadFrame(thread);
      return NO_RETURN;
    }
    setMask(thread, saved.mask);
    // As in Linux, a stack that cannot be had back is no error.
    const stack = signals.stack.changed(saved.stack, context.stackPointer);
    if (typeof stack !== "number") signals.stack = stack;
    return NO_RETURN;
  },
});

/** `rt_sigaction`, `rt_sigprocmask`, `sigaltstack` and `rt_sigreturn`. */
export const sigactionSyscalls: readonly Syscall[] = [
  sigaction,
  sigprocmask,
  sigaltstack,
  sigreturn,
];
