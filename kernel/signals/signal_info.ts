import { SI_KERNEL, SI_TIMER, SI_USER } from "../../abi/sigaction.ts";
import { SIGCHLD } from "../../abi/signals.ts";
import { SIGINFO } from "../../abi/structs.ts";
import type { Credentials } from "../process/credentials.ts";

/** The part of a `siginfo_t`'s union that any signal uses. */
const [UNION_START, UNION_END] = [16, 48];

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
  /** What `sigqueue`, a timer or a message queue sent along: `si_int`. */
  value?: number;
  /** The upper 32 bits of that value, when it is a pointer. Absent if they are 0. */
  valueHigh?: number;
  /** The POSIX timer that sent it. */
  timerId?: number;
  /** How many more times that timer expired before the signal was taken. */
  overrun?: number;
  /** An error that a sender of `rt_sigqueueinfo` gave. The kernel never sets one. */
  errno?: number;
  /** The bytes of the union as such a sender gave them, if the fields above do not say it all. */
  union?: number[];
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

/** The fields that carry a `union sigval`, from its 64 bits. */
export function withValue(bits: bigint): Pick<SignalInfo, "value" | "valueHigh"> {
  const [value, valueHigh] = halves(bits);
  return valueHigh === 0 ? { value } : { value, valueHigh };
}

/** Those 64 bits again: `si_ptr`. */
export function valueBits({ value = 0, valueHigh = 0 }: SignalInfo): bigint {
  return pair(value, valueHigh);
}

/** As a program's `siginfo_t`. */
export function encodeSignalInfo(info: SignalInfo): Uint8Array {
  const { signo, code, addr, pid, uid, status, utime = 0, timerId, overrun = 0, errno, union } =
    info;
  const source = timerId === undefined
    ? (pair(pid, uid) || toAddress(addr))
    : pair(timerId, overrun);
  const value = pair(status, 0) | valueBits(info);
  const bytes = SIGINFO.encode({ signo, errno, code, source, value, utime: BigInt(utime) });
  if (union) bytes.set(union, UNION_START);
  return bytes;
}

/** What a program's `siginfo_t` says, if it is sent as `signo`. The code says what its union holds. */
export function decodeSignalInfo(bytes: Uint8Array, signo: number): SignalInfo {
  const { errno, code, source, value, utime } = SIGINFO.decode(bytes);
  const [low, high] = halves(source);
  const info = signalInfo(signo, code, errno === 0 ? {} : { errno });
  const isSpecific = code > SI_USER && code < SI_KERNEL;
  if (code === SI_TIMER) [info.timerId, info.overrun] = [low, high];
  else if (isSpecific && signo !== SIGCHLD) info.addr = Number(source);
  else [info.pid, info.uid] = [low, high >>> 0];
  if (code < 0) Object.assign(info, withValue(value));
  if (isSpecific && signo === SIGCHLD) {
    [info.status] = halves(value);
    if (utime > 0n) info.utime = Number(utime);
  }
  const union = [...bytes.subarray(UNION_START, UNION_END)];
  const implied = encodeSignalInfo(info).subarray(UNION_START);
  return union.every((byte, index) => byte === implied[index]) ? info : { ...info, union };
}

function halves(bits: bigint): number[] {
  return [bits, bits >> 32n].map((half) => Number(BigInt.asIntN(32, half)));
}

/** A script can fault at a number that is no address at all. */
function toAddress(addr: number): bigint {
  return Number.isFinite(addr) && addr < 2 ** 64 ? BigInt(Math.trunc(addr)) : -1n;
}

function pair(low: number, high: number): bigint {
  return BigInt(high >>> 0) << 32n | BigInt(low >>> 0);
}
