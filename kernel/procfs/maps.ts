// The text of /proc/PID/maps and /proc/PID/smaps, in Linux's formats.

import { PAGE_SIZE, PROT_EXEC, PROT_READ, PROT_WRITE } from "../../abi/mman.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import {
  backingOf,
  formatProtection,
  hasFlag,
  type Mapping,
  showsObject,
  VM_DONTCOPY,
  VM_DONTDUMP,
  VM_GROWSDOWN,
  VM_LOCKED,
  VM_LOCKONFAULT,
  VM_RAND_READ,
  VM_SEQ_READ,
  VM_WIPEONFORK,
} from "../../mm/mapping.ts";
import { frameOf, isSwapped, PTE_A, PTE_D } from "../../mm/pte.ts";
import type { Thread } from "../process/thread.ts";
import { lines, padHex, sizeLines } from "./text.ts";

const MAPS_NAME_COLUMN = 73;

/** A line for each mapping. */
export function maps({ hasEnded, space }: Thread): string {
  return lines(hasEnded ? [] : [...space.mappings].map(mapsLine));
}

/** That line, and under it what the mapping has in RAM. */
export function smaps({ hasEnded, space }: Thread): string {
  return (hasEnded ? [] : [...space.mappings]).map((mapping) =>
    `${mapsLine(mapping)}\n${sizeLines(usageOf(space, mapping))}VmFlags: ${
      flagsOf(mapping).join(" ")
    } \n`
  ).join("");
}

/** How many bytes of its own an address space has in swap. As in Linux, shared memory is not its own. */
export function swappedBytes(space: AddressSpace): number {
  let bytes = 0;
  for (const mapping of space.memory.pager ? space.mappings : []) {
    space.table.visit(mapping.start, mapping.end, (slot, page) => {
      const entry = space.table.read(slot);
      if (isSwapped(entry) && !showsObject(mapping, page, entry)) bytes += PAGE_SIZE;
    });
  }
  return bytes;
}

function mapsLine(mapping: Mapping): string {
  const { start, end, region: { file } } = mapping;
  const offset = start - (backingOf(mapping)?.base ?? start);
  const device = backingOf(mapping) ? "00:01" : "00:00";
  const fields = `${padHex(start, 8)}-${padHex(end, 8)} ${formatProtection(mapping)} ${
    padHex(offset, 8)
  } ${device} ${file?.inode ?? 0} `;
  return file ? fields.padEnd(MAPS_NAME_COLUMN) + file.path.replaceAll("\n", "\\012") : fields;
}

function usageOf({ table, memory }: AddressSpace, mapping: Mapping): Record<string, number> {
  const { start, end } = mapping;
  const usage = {
    Size: end - start,
    KernelPageSize: PAGE_SIZE,
    MMUPageSize: PAGE_SIZE,
    Rss: 0,
    Pss: 0,
    Shared_Clean: 0,
    Shared_Dirty: 0,
    Private_Clean: 0,
    Private_Dirty: 0,
    Referenced: 0,
    Anonymous: 0,
    Swap: 0,
  };
  table.visit(start, end, (slot, page, level) => {
    if (level > 0) return;
    const entry = table.read(slot);
    if (isSwapped(entry)) {
      usage.Swap += PAGE_SIZE;
      return;
    }
    const isObjects = showsObject(mapping, page, entry);
    // A memory object holds a reference of its own, beside those of the page tables.
    const mappers = memory.frames.references(frameOf(entry)) - Number(isObjects);
    usage.Rss += PAGE_SIZE;
    usage.Pss += PAGE_SIZE / mappers;
    usage[`${mappers > 1 ? "Shared" : "Private"}_${entry & PTE_D ? "Dirty" : "Clean"}`] +=
      PAGE_SIZE;
    if (entry & PTE_A) usage.Referenced += PAGE_SIZE;
    if (!isObjects) usage.Anonymous += PAGE_SIZE;
  });
  return { ...usage, Locked: hasFlag(mapping, VM_LOCKED) ? usage.Pss : 0 };
}

function flagsOf(mapping: Mapping): string[] {
  const { protection, region: { maxProtection, shared } } = mapping;
  const flags = {
    rd: protection & PROT_READ,
    wr: protection & PROT_WRITE,
    ex: protection & PROT_EXEC,
    sh: shared && maxProtection & PROT_WRITE,
    mr: maxProtection & PROT_READ,
    mw: maxProtection & PROT_WRITE,
    me: maxProtection & PROT_EXEC,
    ms: shared,
    gd: hasFlag(mapping, VM_GROWSDOWN),
    lo: hasFlag(mapping, VM_LOCKED),
    sr: hasFlag(mapping, VM_SEQ_READ),
    rr: hasFlag(mapping, VM_RAND_READ),
    dc: hasFlag(mapping, VM_DONTCOPY),
    lf: hasFlag(mapping, VM_LOCKONFAULT),
    wf: hasFlag(mapping, VM_WIPEONFORK),
    dd: hasFlag(mapping, VM_DONTDUMP),
  };
  return Object.entries(flags).filter(([, isSet]) => isSet).map(([name]) => name);
}
