// Sets of signals, as the bits of a `sigset_t`, and the sets that Linux treats specially.

import {
  SIGABRT,
  SIGBUS,
  SIGCHLD,
  SIGCONT,
  SIGFPE,
  SIGILL,
  SIGKILL,
  SIGQUIT,
  SIGSEGV,
  SIGSTOP,
  SIGSYS,
  SIGTRAP,
  SIGTSTP,
  SIGTTIN,
  SIGTTOU,
  SIGURG,
  SIGWINCH,
  SIGXCPU,
  SIGXFSZ,
} from "../../abi/signals.ts";
import { signalBit } from "../../abi/structs.ts";

function setOf(...signals: number[]): bigint {
  return signals.reduce((set, signal) => set | signalBit(signal), 0n);
}

/** Every signal. */
export const ALL_SIGNALS: bigint = 2n ** 64n - 1n;
/** The signals that no mask can hold. */
export const UNBLOCKABLE: bigint = setOf(SIGKILL, SIGSTOP);
/** Those that an instruction can raise. They are taken before any other. */
export const FAULT_SIGNALS: bigint = setOf(SIGILL, SIGTRAP, SIGBUS, SIGFPE, SIGSEGV, SIGSYS);
/** Those whose default action is to stop the process. */
export const STOP_SIGNALS: bigint = setOf(SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU);
/** Those whose default action is nothing. */
export const IGNORED_SIGNALS: bigint = setOf(SIGCHLD, SIGCONT, SIGURG, SIGWINCH);
/** Those whose default action on Linux writes a core file. */
export const CORE_SIGNALS: bigint = FAULT_SIGNALS | setOf(SIGQUIT, SIGABRT, SIGXCPU, SIGXFSZ);

/** Whether a set holds a signal. */
export function hasSignal(set: bigint, signal: number): boolean {
  return set !== 0n && (set & signalBit(signal)) !== 0n;
}
