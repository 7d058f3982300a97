// What becomes of a thread when the MMU or the CPU refuses it something: the page arrives, or a
// handler runs, or the process dies with an explanation.

import { PAGE_SIZE, PROT_EXEC, PROT_READ, PROT_WRITE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import { BUS_ADRERR, SEGV_ACCERR, SEGV_MAPERR } from "../../abi/sigaction.ts";
import { SIGBUS, SIGKILL, SIGSEGV } from "../../abi/signals.ts";
import { type AddressSpace, USER_START } from "../../mm/address_space.ts";
import { backingOf, formatProtection, type Mapping } from "../../mm/mapping.ts";
import { type Access, isUserAddress, type PageFault } from "../../mm/mmu.ts";
import { type Resolution, resolveFault } from "../../mm/page_fault.ts";
import { whyOverflowed } from "../memory/stack_growth.ts";
import { die } from "../process/exit.ts";
import type { Thread } from "../process/thread.ts";
import type { FaultReport } from "../report/report.ts";
import { forceSignal } from "../signals/deliver.ts";
import { signalInfo } from "../signals/signal_info.ts";
import type { Trap } from "./context.ts";

const NEEDED: Readonly<Record<Access, readonly [number, string]>> = {
  load: [PROT_READ, "PROT_READ"],
  store: [PROT_WRITE, "PROT_WRITE"],
  fetch: [PROT_EXEC, "PROT_EXEC"],
};

/** The faults that are the program's own doing, with the signal and `si_code` of each. */
const SIGNALS: Readonly<Partial<Record<Resolution, readonly [number, number]>>> = {
  "unmapped": [SIGSEGV, SEGV_MAPERR],
  "forbidden": [SIGSEGV, SEGV_ACCERR],
  "past the end": [SIGBUS, BUS_ADRERR],
};

/** Handles a fault of the current thread. */
export function handleUserFault(thread: Thread, address: number, access: Access): void {
  const { kernel, tid: pid, space } = thread;
  const fault = space.mmu.diagnose(address, access);
  const watched = kernel.emit && isUserAddress(address);
  const walk = watched ? space.table.trace(Math.floor(address / PAGE_SIZE)) : [];
  const resolution = resolveFault(space, address, access);
  kernel.emit?.({ kind: "page-fault", pid, ...fault, walk, resolution });

  if (resolution === "out of memory") {
    const { frames, ram } = kernel.memory;
    const reason = frames.freeCount > 0
      ? "the allocation of a frame was made to fail"
      : `all ${ram.frameCount} frames of RAM are in use`;
    die(thread, {
      signal: SIGKILL,
      cause: "out-of-memory",
      fault: report(space, fault, 0, reason),
    });
  } else if (SIGNALS[resolution]) {
    const [signal, code] = SIGNALS[resolution];
    if (forceSignal(thread, signalInfo(signal, code, { addr: address }))) return;
    const refusal = signal === SIGBUS ? whyPastEnd(space, address) : whyRefused(thread, fault);
    const reason = whyMisplaced(thread, address, refusal) ?? refusal;
    die(thread, { signal, cause: "fault", fault: report(space, fault, code, reason) });
  }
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
    fault: report(
      thread.space,
      { address, access },
      code,
      signal === SIGBUS && whyUnchecked(thread, address) || reason,
    ),
  });
}

function report(
  space: AddressSpace,
  { address, access }: Omit<PageFault, "cause">,
  code: number,
  reason: string,
): FaultReport {
  const mapping = mappingAt(space, address);
  if (!mapping) return { address, access, code, reason };
  const { start, end, region: { name } } = mapping;
  return {
    address,
    access,
    code,
    reason,
    mapping: { start, end, protection: formatProtection(mapping), name },
  };
}

function mappingAt(space: AddressSpace, address: number): Mapping | undefined {
  return isUserAddress(address) ? space.mappings.at(address) : undefined;
}

function whyRefused(thread: Thread, { address, access, cause }: PageFault): string {
  const { space } = thread;
  const mapping = mappingAt(space, address);
  if (mapping) {
    const [bit, name] = NEEDED[access];
    const entry = cause === "not present" ? "" : `, so its page-table entry has ${cause}`;
    return `the mapping ${
      mapping.region.maxProtection & bit ? "lacks" : "can never have"
    } ${name}${entry}`;
  }
  const unchecked = whyUnchecked(thread, address);
  if (unchecked) return unchecked;
  if (address === -1) return "-1 is what a failed shmat or mmap returns; was the result checked?";
  if (!isUserAddress(address)) return "that is not an address in user space";
  if (address < PAGE_SIZE) return "nothing is ever mapped at page 0; is this a null pointer?";
  const overflow = whyOverflowed(thread, address);
  if (overflow) return overflow;
  const below = space.mappings.at(address - PAGE_SIZE);
  const near = below ? `; ${below.region.name} ends just below, at ${hex(below.end)}` : "";
  return `nothing is mapped there${near}`;
}

/** Blames a pointer that was made for another mapping of shared memory. It leaves other causes open. */
function whyMisplaced(thread: Thread, address: number, refusal: string): string | undefined {
  const { kernel, space } = thread;
  const elsewhere = isUserAddress(address) && kernel.placements.whyElsewhere(thread, address);
  if (!elsewhere) return undefined;
  if (space.mappings.at(address)) return `${refusal}. Also, ${elsewhere}`;
  const below = space.mappings.at(address - PAGE_SIZE);
  return below
    ? `${elsewhere}. Or is it an overrun of ${below.region.name}, which ends at ${hex(below.end)}?`
    : elsewhere;
}

/** Blames an address near -1 on the last call that gave the process -1 in place of an address. */
function whyUnchecked({ kernel, process }: Thread, address: number): string | undefined {
  const distance = Math.abs(address + 1);
  const failure = distance < USER_START && kernel.failures.failedMapping(process);
  if (!failure) return undefined;
  if (address === -1) return `-1 is what ${failure}; was the result checked?`;
  const place = `${distance} byte${distance === 1 ? "" : "s"} ${
    address < 0 ? "before" : "past"
  } the -1 that ${failure}`;
  // A field is at an even offset, unless it is a byte. And `malloc` turns that -1 into null.
  return address % 2 === 0
    ? `that is at or near a null pointer, or ${place}; was the result checked?`
    : `that is ${place}; was the result checked?`;
}

function whyPastEnd(space: AddressSpace, address: number): string {
  const { object, base } = backingOf(space.mappings.at(address)!)!;
  if (!object.file) {
    return `offset ${
      address - base
    } is past the memory's end, at ${object.size}; mremap does not make shared memory longer`;
  }
  return `offset ${
    address - base
  } is past the file's end, at ${object.size}; was ftruncate called?`;
}
