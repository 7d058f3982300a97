// gdb numbers signals in a way of its own, which is the same for every system.

import { signalName } from "../../../abi/names.ts";
import { SIGRTMAX, SIGRTMIN } from "../../../abi/signals.ts";

/** Each name's place is its number. */
const NAMES = ("0 HUP INT QUIT ILL TRAP ABRT EMT FPE KILL BUS SEGV SYS PIPE ALRM TERM URG STOP " +
  "TSTP CONT CHLD TTIN TTOU IO XCPU XFSZ VTALRM PROF WINCH LOST USR1 USR2 PWR").split(" ");
const [SIG33, SIG32, SIG64, UNKNOWN] = [45, 77, 78, 143];

/** gdb's number for one of Linux's signals, or for none. */
export function gdbSignal(signal: number): number {
  if (signal === 0) return 0;
  if (signal === SIGRTMIN) return SIG32;
  if (signal === SIGRTMAX) return SIG64;
  if (signal > SIGRTMIN) return SIG33 + signal - 33;
  const number = NAMES.indexOf(signalName(signal).replace("SIG", ""));
  return number < 0 ? UNKNOWN : number;
}
