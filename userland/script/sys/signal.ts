import { SI_QUEUE, SIG_BLOCK } from "../../../abi/sigaction.ts";
import { SIGRTMAX } from "../../../abi/signals.ts";
import {
  SIGACTION,
  SIGINFO,
  signalBit,
  SIGSET,
  TIMESPEC,
  type Timespec,
} from "../../../abi/structs.ts";
import {
  decodeSignalInfo,
  encodeSignalInfo,
  type SignalInfo,
  signalInfo,
} from "../../../kernel/signals/signal_info.ts";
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

  /** Sends a signal to a process with a number, which a handler finds in `info.value`. */
  sigqueue(pid: number, signal: number, value: number): Operation<number> {
    return this.steps(function* () {
      const sender = { pid: yield* this.syscall("getpid"), uid: yield* this.syscall("getuid") };
      const info = Number.isInteger(value)
        ? inputBytes(encodeSignalInfo(signalInfo(0, SI_QUEUE, { ...sender, value })))
        : NaN;
      return yield* this.call("rt_sigqueueinfo", pid, signal, info);
    });
  }

  /** Says what to do with a signal. */
  sigaction(signal: number, action: SignalAction): Operation<number> {
    if (typeof action !== "object") this.runtime.refuse("write sigaction(signal, { handler })");
    const { handler, flags = 0, mask = [] } = action;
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

  /**
   * Takes one of the signals in `set`, which should be blocked, and returns its number. It fills
   * `info`, and runs no handler. With a `timeout`, it fails with `EAGAIN` if none comes in time.
   */
  sigtimedwait(
    set: readonly number[],
    info: Partial<SignalInfo> | number = 0,
    timeout: Partial<Timespec> | number = 0,
  ): Operation<number> {
    return this.call(
      "rt_sigtimedwait",
      inputSet(set),
      outputInfo(info),
      input(TIMESPEC, timeout),
      SIGSET.size,
    );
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

/** A `siginfo_t` for a call to fill; its fields are copied into `target`. A number is a pointer. */
export function outputInfo(target: Partial<SignalInfo> | number): Pointee | number {
  if (typeof target !== "object" || !target) return target;
  return {
    size: SIGINFO.size,
    // `waitid` fills only a part.
    contents: () => new Uint8Array(SIGINFO.size),
    receive: (bytes) => Object.assign(target, decodeSignalInfo(bytes, SIGINFO.decode(bytes).signo)),
  };
}

function outputSet(set: number[]): Pointee {
  const receive = (bytes: Uint8Array): void => {
    const { bits } = SIGSET.decode(bytes);
    set.splice(0, set.length, ...SIGNALS.filter((signal) => bits & signalBit(signal)));
  };
  return { size: SIGSET.size, receive };
}
