import { SIG_BLOCK } from "../../../abi/sigaction.ts";
import { SIGRTMAX } from "../../../abi/signals.ts";
import { SIGACTION, signalBit, SIGSET } from "../../../abi/structs.ts";
import { whyNotRunnable } from "../misuse.ts";
import type { Operation } from "../operation.ts";
import type { SignalHandler } from "../task.ts";
import { BaseSys } from "./base.ts";
import { input, inputBytes, type Pointee } from "./pointee.ts";

/** What a script does with a signal. */
export interface SignalAction {
  /** A generator function, `SIG_DFL` or `SIG_IGN`. */
  handler: SignalHandler | number;
  /** `SA_` flags. */
  flags?: number;
  /** More signals to block while the handler runs. */
  mask?: readonly number[];
}

/** A function has no address in the guest, so the handler of signal N goes by this plus N. */
const HANDLER_BASE = 0x1000;
const SIGNALS = Array.from({ length: SIGRTMAX }, (_, index) => index + 1);

/**
 * Signals. A set of signals is an array of their numbers.
 *
 * @internal
 */
export class SignalSys extends BaseSys {
  /** Sends a signal to a process; with 0 to its own group, -N to group N, and -1 to all others. */
  kill(pid: number, signal: number): Operation<number> {
    return this.syscall("kill", pid, signal);
  }

  /** Says what to do with a signal. */
  sigaction(signal: number, { handler, flags = 0, mask = [] }: SignalAction): Operation<number> {
    const problem = typeof handler !== "number" && whyNotRunnable(handler);
    if (problem) this.runtime.refuse(`a signal handler ${problem}`);
    return this.steps(function* () {
      const address = typeof handler === "number" ? handler : HANDLER_BASE + Number(signal);
      // First, because a pending signal is delivered as the call returns.
      if (typeof handler !== "number" && SIGNALS.includes(signal)) {
        this.runtime.task.handlers.set(address, handler);
      }
      const action = input(SIGACTION, { handler: address, flags, mask: toBits(mask) });
      return yield* this.call("rt_sigaction", signal, action, 0, SIGSET.size);
    });
  }

  /** Changes the mask, unless `set` is null, and fills `old` with what it was. */
  sigprocmask(how: number, set: readonly number[] | null, old?: number[]): Operation<number> {
    return this.call(
      "rt_sigprocmask",
      how,
      set ? inputSet(set) : 0,
      old ? outputSet(old) : 0,
      SIGSET.size,
    );
  }

  /** Fills `set` with the signals that are blocked and pending. */
  sigpending(set: number[]): Operation<number> {
    return this.call("rt_sigpending", outputSet(set), SIGSET.size);
  }

  /** Waits with `mask` in force until a handler has run. */
  sigsuspend(mask: readonly number[]): Operation<number> {
    return this.call("rt_sigsuspend", inputSet(mask), SIGSET.size);
  }

  /** Waits until a handler has run. */
  pause(): Operation<number> {
    return this.steps(function* () {
      const mask: number[] = [];
      yield* this.sigprocmask(SIG_BLOCK, null, mask);
      return yield* this.sigsuspend(mask);
    });
  }
}

function toBits(set: readonly number[]): bigint {
  return set.reduce((bits, signal) => {
    if (!SIGNALS.includes(signal)) throw new RangeError(`${signal} is not a signal number`);
    return bits | signalBit(signal);
  }, 0n);
}

/** A set of signals for a call to read. */
export function inputSet(set: readonly number[]): Pointee {
  return inputBytes(SIGSET.encode({ bits: toBits(set) }));
}

function outputSet(set: number[]): Pointee {
  const receive = (bytes: Uint8Array): void => {
    const { bits } = SIGSET.decode(bytes);
    set.splice(0, set.length, ...SIGNALS.filter((signal) => bits & signalBit(signal)));
  };
  return { size: SIGSET.size, receive };
}
