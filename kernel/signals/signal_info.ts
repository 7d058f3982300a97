import { SIGINFO } from "../../abi/structs.ts";
import type { Credentials } from "../process/credentials.ts";

/** What a handler learns of its signal: `siginfo_t`. Fields that do not apply are 0. */
export interface SignalInfo {
  /** The signal. */
  signo: number;
  /** Why it was sent: `SI_USER`, `SEGV_ACCERR`, `CLD_EXITED` and so on. */
  code: number;
  /** The address that faulted. */
  addr: number;
  /** The sender, or the child. */
  pid: number;
  /** That process's real user. */
  uid: number;
  /** The child's exit status or signal. */
  status: number;
  /** The time that the child has run, in hundredths of a second. Absent if less than one. */
  utime?: number;
}

/** A `SignalInfo` with the fields that matter. */
export function signalInfo(signo: number, code: number, rest?: Partial<SignalInfo>): SignalInfo {
  return { signo, code, addr: 0, pid: 0, uid: 0, status: 0, ...rest };
}

/** The `SignalInfo` of a signal that a process sends. */
export function sentBy(
  { pid, credentials }: { pid: number; credentials: Credentials },
  signo: number,
  code: number,
): SignalInfo {
  return signalInfo(signo, code, { pid, uid: credentials.uid.real });
}

/** As a program's `siginfo_t`. */
export function encodeSignalInfo(
  { signo, code, addr, pid, uid, status, utime }: SignalInfo,
): Uint8Array {
  const union = pid === 0 ? addr : BigInt(uid) << 32n | BigInt(pid);
  return SIGINFO.encode({ signo, code, addr: union, status, utime });
}
