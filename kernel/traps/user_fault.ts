// What becomes of a thread when the MMU or the CPU refuses it something: the page arrives, or a
// handler runs, or the process dies with an explanation.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { BUS_ADRERR, SEGV_ACCERR, SEGV_MAPERR } from "../../abi/sigaction.ts";
import { SIGBUS, SIGKILL, SIGSEGV } from "../../abi/signals.ts";
import { type Access, isUserAddress } from "../../mm/mmu.ts";
import { type Resolution, resolveFault } from "../../mm/page_fault.ts";
import { die } from "../process/exit.ts";
import type { Thread } from "../process/thread.ts";
import { faultReport, whyFatal, whyUnchecked } from "../report/fault_reason.ts";
import { forceSignal } from "../signals/deliver.ts";
import { signalInfo } from "../signals/signal_info.ts";
import type { Trap } from "./context.ts";

/** The faults that raise a signal, with the signal and `si_code` of each. */
const SIGNALS: Readonly<Partial<Record<Resolution, readonly [number, number]>>> = {
  "unmapped": [SIGSEGV, SEGV_MAPERR],
  "forbidden": [SIGSEGV, SEGV_ACCERR],
  "past the end": [SIGBUS, BUS_ADRERR],
  "swap error": [SIGBUS, BUS_ADRERR],
};

/** Handles a fault of the current thread, and says how that ended. */
export function handleUserFault(thread: Thread, address: number, access: Access): Resolution {
  const { kernel, tid: pid, space } = thread;
  const fault = space.mmu.diagnose(address, access);
  const watched = kernel.emit && isUserAddress(address);
  const walk = watched ? space.table.trace(Math.floor(address / PAGE_SIZE)) : [];
  const resolution = resolveFault(space, address, access);
  kernel.emit?.({ kind: "page-fault", pid, ...fault, walk, resolution });

  if (resolution === "out of memory") {
    die(thread, {
      signal: SIGKILL,
      cause: "out-of-memory",
      fault: faultReport(space, fault, 0, kernel.memory.shortage),
    });
  } else if (SIGNALS[resolution]) {
    const [signal, code] = SIGNALS[resolution];
    if (forceSignal(thread, signalInfo(signal, code, { addr: address }))) return resolution;
    const reason = whyFatal(thread, fault, resolution);
    const cause = resolution === "swap error" ? "swap-error" : "fault";
    die(thread, { signal, cause, fault: faultReport(space, fault, code, reason) });
  }
  return resolution;
}

/** Handles an instruction that the CPU refused. */
export function handleException(
  thread: Thread,
  { signal, code, address, reason }: Trap & { kind: "exception" },
): void {
  if (forceSignal(thread, signalInfo(signal, code, { addr: address }))) return;
  const access = signal === SIGBUS ? "store" : "fetch";
  die(thread, {
    signal,
    cause: "fault",
    fault: faultReport(
      thread.space,
      { address, access },
      code,
      signal === SIGBUS && whyUnchecked(thread, address) || reason,
    ),
  });
}
