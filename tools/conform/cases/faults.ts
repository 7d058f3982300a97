// What a bad access raises, and what a handler is told.

import { CONSTANTS, NULL, PAGE } from "../calls/constants.ts";
import { newFile, pread, pwrite } from "../calls/files.ts";
import { load, mmap, mprotect, munmap, newPages, store } from "../calls/memory.ts";
import {
  blockSignal,
  faultAddress,
  faultCode,
  faultCount,
  ignoreSignal,
  repairFaults,
} from "../calls/signals.ts";
import { type Case, linux, posix } from "../case.ts";
import type { Pointer } from "../expression.ts";
import type { Steps } from "../steps.ts";

const { EFAULT, MAP_SHARED, O_RDONLY, O_RDWR, PROT_NONE, PROT_READ, SEGV_ACCERR } = CONSTANTS;
const { SEGV_MAPERR, SIGBUS, SIGSEGV } = CONSTANTS;

/** Gives the address of a page that is not mapped. */
function unmappedPage(t: Steps): Pointer {
  const page = t.let("page", newPages());
  t.do(munmap(page, PAGE));
  return page;
}

/** The cases on faults. */
export const FAULT_CASES: readonly Case[] = [
  posix("fault-no-access", "A load or a store under PROT_NONE raises SIGSEGV.", (t) => {
    const page = t.let("page", newPages(PAGE, PROT_NONE));
    t.faults(load(page));
    t.faults(store(page, 1));
  }),
  posix("fault-after-mprotect", "mprotect takes effect on a page that was just written.", (t) => {
    const page = t.let("page", newPages());
    const child = t.fork("child", () => {
      t.do(store(page, 1));
      t.do(mprotect(page, PAGE, PROT_READ));
      t.do(store(page, 2));
    });
    t.wait(child, SIGSEGV);
  }),
  posix("fault-after-munmap", "munmap takes effect on a page that was just written.", (t) => {
    const page = t.let("page", newPages());
    const child = t.fork("child", () => {
      t.do(store(page, 1));
      t.do(munmap(page, PAGE));
      t.do(load(page));
    });
    t.wait(child, SIGSEGV);
  }),
  posix("fault-past-file", "A mapped page wholly past the end of its file raises SIGBUS.", (t) => {
    const file = t.let("file", newFile(1, O_RDONLY));
    const start = t.let("start", mmap(NULL, PAGE.times(2), PROT_READ, MAP_SHARED, file, 0));
    t.expect(load(start.plus(PAGE).minus(1)), "==", 0);
    t.faults(load(start.plus(PAGE)), SIGBUS);
  }),
  linux("fault-code-unmapped", "A fault on an unmapped page is SEGV_MAPERR.", (t) => {
    t.do(repairFaults());
    t.do(load(unmappedPage(t)));
    t.expect(faultCode, "==", SEGV_MAPERR);
  }),
  linux("fault-code-resident", "A fault on a mapped page that is resident is SEGV_ACCERR.", (t) => {
    const page = t.let("page", newPages(PAGE, PROT_READ));
    t.do(load(page));
    t.do(repairFaults());
    t.do(store(page, 1));
    t.expect(faultCode, "==", SEGV_ACCERR);
  }),
  linux("fault-code-untouched", "A fault on a mapped page never touched is SEGV_ACCERR.", (t) => {
    const page = t.let("page", newPages(PAGE, PROT_READ));
    t.do(repairFaults());
    t.do(store(page, 1));
    t.expect(faultCode, "==", SEGV_ACCERR);
  }),
  linux("fault-address", "si_addr is the exact address of the access.", (t) => {
    t.do(repairFaults());
    const address = unmappedPage(t).plus(123);
    t.do(store(address, 1));
    t.expect(faultAddress, "==", address);
  }),
  linux("fault-retries", "When the handler returns, the access runs again.", (t) => {
    const page = t.let("page", newPages(PAGE, PROT_NONE));
    t.do(repairFaults());
    t.do(store(page, 42));
    t.expect(load(page), "==", 42);
    t.expect(faultCount, "==", 1);
  }),
  linux("fault-blocked", "A fault while SIGSEGV is blocked kills, and no handler runs.", (t) => {
    const page = t.let("page", newPages(PAGE, PROT_NONE));
    const child = t.fork("child", () => {
      t.do(repairFaults());
      t.do(blockSignal(SIGSEGV));
      t.do(load(page));
    });
    t.wait(child, SIGSEGV);
  }),
  linux("fault-ignored", "A fault while SIGSEGV is ignored kills.", (t) => {
    const page = t.let("page", newPages(PAGE, PROT_NONE));
    const child = t.fork("child", () => {
      t.do(ignoreSignal(SIGSEGV));
      t.do(load(page));
    });
    t.wait(child, SIGSEGV);
  }),
  linux(
    "fault-syscall-read-only",
    "A syscall that writes to a read-only page gives EFAULT.",
    (t) => {
      const zeros = t.let("zeros", newFile(1, O_RDONLY));
      const page = t.let("page", newPages());
      t.do(store(page, 1));
      t.do(mprotect(page, PAGE, PROT_READ));
      t.fails(pread(zeros, page, 1, 0), EFAULT);
      t.expect(load(page), "==", 1);
    },
  ),
  linux("fault-syscall-unmapped", "A syscall that reads an unmapped page gives EFAULT.", (t) => {
    const file = t.let("file", newFile(1, O_RDWR));
    t.fails(pwrite(file, unmappedPage(t), 1, 0), EFAULT);
  }),
];
