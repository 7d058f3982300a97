// Wording that the trace and the explanations share.

import { nameOf } from "../../abi/names.ts";
import {
  BUS_ADRERR,
  CLD_CONTINUED,
  CLD_EXITED,
  CLD_KILLED,
  CLD_STOPPED,
  SEGV_ACCERR,
  SEGV_MAPERR,
  SI_KERNEL,
  SI_USER,
} from "../../abi/sigaction.ts";
import { SIGBUS, SIGCHLD, SIGSEGV } from "../../abi/signals.ts";

/** Escapes control characters, so that a program's text cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(
    /\p{Cc}/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

/** The name of an `si_code`, whose meaning depends on the signal. */
export function codeName(signal: number, code: number): string {
  return nameOf({
    SI_USER,
    SI_KERNEL,
    ...signal === SIGBUS && { BUS_ADRERR },
    ...signal === SIGSEGV && { SEGV_MAPERR, SEGV_ACCERR },
    ...signal === SIGCHLD && { CLD_EXITED, CLD_KILLED, CLD_STOPPED, CLD_CONTINUED },
  }, code);
}
