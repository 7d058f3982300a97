// Makes mappings and probes them, from inside a script.

import { assertEquals } from "@std/assert";
import {
  CLOCK_MONOTONIC,
  ENOMEM,
  MAP_ANONYMOUS,
  MAP_FIXED,
  MAP_NORESERVE,
  MAP_PRIVATE,
  MAP_SHARED,
  PAGE_SIZE,
  PROT_READ,
  PROT_WRITE,
  type Script,
  SEGV_ACCERR,
  type SignalInfo,
  SIGSEGV,
  type Sys,
} from "kernlet";
import { type Helper, inChild } from "./scenario.ts";

/** An address that is free in every new script, and aligned for any SHMLBA that tests use. */
export const BASE = 0x4000_0000;
/** Readable and writable. */
export const READ_WRITE = PROT_READ | PROT_WRITE;
/** The flags of ordinary memory. */
export const PRIVATE = MAP_PRIVATE | MAP_ANONYMOUS;
/** The flags of memory that children share. */
export const SHARED = MAP_SHARED | MAP_ANONYMOUS;

/** The address `index` pages above `BASE`. */
export function page(index: number): number {
  return BASE + index * PAGE_SIZE;
}

/** Maps pages at a fixed address. */
export function* mapAt(
  sys: Sys,
  address: number,
  pages = 1,
  protection = READ_WRITE,
  flags = PRIVATE,
): Helper {
  assertEquals(yield* sys.mmap(address, pages * PAGE_SIZE, protection, flags | MAP_FIXED), address);
}

/** Runs `body` in a child, and returns what its `SIGSEGV` handler was told, if it faulted. */
export function* faultOf(sys: Sys, body: Script): Helper<SignalInfo | undefined> {
  let fault: SignalInfo | undefined;
  yield* inChild(sys, function* (sys) {
    yield* sys.sigaction(SIGSEGV, {
      *handler(sys, info) {
        fault = info;
        yield* sys.exit(0);
      },
    });
    yield* body(sys);
  });
  return fault;
}

/** What each page allows, from `BASE` up: `w` stores, `r` only loads, `-` nothing, `.` unmapped. */
export function* layout(sys: Sys, pages: number): Helper<string> {
  let text = "";
  for (let index = 0; index < pages; index++) {
    let readable = false;
    const fault = yield* faultOf(sys, function* (sys) {
      const byte = yield* sys.load8(page(index));
      readable = true;
      yield* sys.store8(page(index), byte);
    });
    text += !fault ? "w" : readable ? "r" : fault.code === SEGV_ACCERR ? "-" : ".";
  }
  return text;
}

/** Takes every free frame, in a mapping that starts at `address`. Returns how many pages it got. */
export function* fillRam(sys: Sys, address: number): Helper<number> {
  yield* mapAt(sys, address, 512, READ_WRITE, PRIVATE | MAP_NORESERVE);
  // A syscall's store fails with ENOMEM where the script's own would be fatal.
  let pages = 0;
  while ((yield* sys.clock_gettime(CLOCK_MONOTONIC, address + pages * PAGE_SIZE)) === 0) pages++;
  assertEquals(sys.errno, ENOMEM);
  return pages;
}

/** What `mincore` says of each page, from `BASE` up: `1` in RAM, `0` not. */
export function* residency(sys: Sys, pages: number): Helper<string> {
  const vector = new Uint8Array(pages);
  assertEquals(yield* sys.mincore(BASE, pages * PAGE_SIZE, vector), 0);
  return vector.join("");
}
