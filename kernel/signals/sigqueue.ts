// The calls that send a signal with a `siginfo_t` of the sender's own making.

import { E2BIG, EAGAIN, EPERM, ESRCH } from "../../abi/errno.ts";
import { SI_KERNEL, SI_TKILL } from "../../abi/sigaction.ts";
import { SIGBUS, SIGFPE, SIGILL, SIGRTMIN, SIGSEGV, SIGSYS } from "../../abi/signals.ts";
import { SIGINFO } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { copyIn } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";
import { sendToProcess, sendToThread } from "./kill.ts";
import { decodeSignalInfo, type SignalInfo } from "./signal_info.ts";

/** `rt_sigqueueinfo` and `rt_tgsigqueueinfo`. */
export const sigqueueSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "rt_sigqueueinfo",
    args: [arg.int("pid"), arg.signal("signal"), arg.address("info")],
    transientErrors: [EAGAIN],
    canMeet: (_errno, [_pid, signal]) => signal >= SIGRTMIN,
    touches: touchesNothing,
    handler(sender, pid, signal, address): number {
      const info = readSignalInfo(sender.space, address, signal);
      if (typeof info === "number") return info;
      if (isForged(sender, pid, info)) return -EPERM;
      return pid > 0 ? sendToProcess(sender, pid, info) : -ESRCH;
    },
  }),
  defineSyscall({
    name: "rt_tgsigqueueinfo",
    args: [arg.int("pid"), arg.int("tid"), arg.signal("signal"), arg.address("info")],
    transientErrors: [EAGAIN],
    canMeet: (_errno, [_pid, _tid, signal]) => signal >= SIGRTMIN,
    touches: touchesNothing,
    handler(sender, pid, tid, signal, address): number {
      const info = readSignalInfo(sender.space, address, signal);
      if (typeof info === "number") return info;
      if (pid > 0 && tid > 0 && isForged(sender, tid, info)) return -EPERM;
      return sendToThread(sender, pid, tid, info);
    },
  }),
];

/** Only to itself may a thread pass its signal off as the kernel's, `kill`'s or `tkill`'s. */
function isForged(sender: Thread, target: number, { code }: SignalInfo): boolean {
  return (code >= 0 || code === SI_TKILL) && target !== sender.tid;
}

/** The bytes of a `siginfo_t` that Linux keeps. */
const KEPT_BYTES = 48;
/** The lowest code that Linux knows but one, and that one. */
const [SI_DETHREAD, SI_ASYNCNL] = [-7, -60];
/** The highest code that Linux knows for a signal. The others have those of `SIGIO`. */
const LAST_CODES: Readonly<Record<number, number>> = {
  [SIGILL]: 11,
  [SIGFPE]: 15,
  [SIGSEGV]: 10,
  [SIGBUS]: 5,
  [SIGSYS]: 2,
};
const LAST_POLL_CODE = 6;

function readSignalInfo(space: AddressSpace, address: number, signo: number): SignalInfo | number {
  const bytes = new Uint8Array(SIGINFO.size);
  const error = copyIn(space, address, bytes.subarray(0, KEPT_BYTES));
  if (error) return error;
  const info = decodeSignalInfo(bytes, signo);
  if (isKnownCode(info)) return info;
  // Nobody can tell what an unknown kind of signal uses, so the bytes that are lost must be 0.
  const rest = bytes.subarray(KEPT_BYTES);
  return copyIn(space, address + KEPT_BYTES, rest) || (rest.some(Boolean) ? -E2BIG : info);
}

function isKnownCode({ signo, code }: SignalInfo): boolean {
  if (code === SI_KERNEL || code === SI_ASYNCNL) return true;
  return code >= SI_DETHREAD && code <= (LAST_CODES[signo] ?? LAST_POLL_CODE);
}
