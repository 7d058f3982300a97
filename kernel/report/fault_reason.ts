// Puts into words why an access has killed a process.

import { PAGE_SIZE, PROT_EXEC, PROT_READ, PROT_WRITE } from "../../abi/mman.ts";
import { hex } from "../../abi/names.ts";
import { type AddressSpace, USER_START } from "../../mm/address_space.ts";
import { backingOf, formatProtection, type Mapping } from "../../mm/mapping.ts";
import { type Access, isUserAddress, type PageFault } from "../../mm/mmu.ts";
import type { Resolution } from "../../mm/page_fault.ts";
import { entryAt } from "../../mm/peek.ts";
import { frameOf } from "../../mm/pte.ts";
import { whyOverflowed } from "../memory/stack_growth.ts";
import type { Thread } from "../process/thread.ts";
import type { FaultReport } from "./report.ts";
import { inBytes } from "./text.ts";

const NEEDED: Readonly<Record<Access, readonly [number, string]>> = {
  load: [PROT_READ, "PROT_READ"],
  store: [PROT_WRITE, "PROT_WRITE"],
  fetch: [PROT_EXEC, "PROT_EXEC"],
};

/** An access that kills, as a report holds it. */
export function faultReport(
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

/** Why the MMU has refused an access, and what the program is likely to have done wrong. */
export function whyFatal(thread: Thread, fault: PageFault, resolution: Resolution): string {
  const { address } = fault;
  if (resolution === "swap error") {
    const slot = frameOf(entryAt(thread.space, address));
    return `the page is in slot ${slot} of swap, and reading it was made to fail`;
  }
  const refusal = resolution === "past the end"
    ? whyPastEnd(thread.space, address)
    : whyRefused(thread, fault);
  return whyMisplaced(thread, address, refusal) ?? refusal;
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

/** Blames an address near null or -1 on the last call that gave the process that in place of memory. */
export function whyUnchecked({ kernel, process }: Thread, address: number): string | undefined {
  const allocator = address >= 0 && address < USER_START &&
    kernel.failures.failedAllocation(process);
  if (allocator) {
    const place = address === 0 ? "a null pointer" : `${inBytes(address)} past a null pointer`;
    return `that is ${place}, and ${allocator} has failed for lack of memory (injected); was the result checked?`;
  }
  const distance = Math.abs(address + 1);
  const failure = distance < USER_START && kernel.failures.failedMapping(process);
  if (!failure) return undefined;
  if (address === -1) return `-1 is what ${failure}; was the result checked?`;
  const place = `${inBytes(distance)} ${address < 0 ? "before" : "past"} the -1 that ${failure}`;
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
