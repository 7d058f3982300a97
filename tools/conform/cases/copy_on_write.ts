// After fork, nobody's stores to private memory reach anybody else.

import { CONSTANTS, PAGE } from "../calls/constants.ts";
import { newFile, pread } from "../calls/files.ts";
import { load, mprotect, munmap, newPages, READ_WRITE, SHARED, store } from "../calls/memory.ts";
import { type Case, posix } from "../case.ts";
import type { Pointer } from "../expression.ts";
import type { Steps } from "../steps.ts";

const { O_RDONLY, PROT_READ } = CONSTANTS;

/** Maps a private page whose first two bytes are 1 and 7. */
function usedPage(t: Steps): Pointer {
  const page = t.let("page", newPages());
  t.do(store(page, 1));
  t.do(store(page.plus(1), 7));
  return page;
}

/** Finds that page as it was, and changes its first byte alone. */
function overwrite(t: Steps, page: Pointer): void {
  t.expect(load(page), "==", 1);
  t.do(store(page, 2));
  t.expect(load(page), "==", 2);
  t.expect(load(page.plus(1)), "==", 7);
}

/** The cases on copy-on-write. */
export const COPY_ON_WRITE_CASES: readonly Case[] = [
  posix("cow-child-store", "A child's store to a private page is its own.", (t) => {
    const page = usedPage(t);
    t.wait(t.fork("child", () => overwrite(t, page)));
    t.expect(load(page), "==", 1);
  }),
  posix("cow-parent-store", "A parent's store to a private page after fork is its own.", (t) => {
    const page = usedPage(t);
    const stored = t.let("stored", newPages(PAGE, READ_WRITE, SHARED));
    const child = t.fork("child", () => {
      t.await(load(stored), 1);
      overwrite(t, page);
    });
    t.do(store(page, 3));
    t.do(store(stored, 1));
    t.wait(child);
  }),
  posix("cow-untouched", "A private page that was untouched at the fork is not shared.", (t) => {
    const page = t.let("page", newPages());
    t.wait(t.fork("child", () => t.do(store(page, 2))));
    t.expect(load(page), "==", 0);
  }),
  posix(
    "cow-read-only-at-fork",
    "A private page that was read-only at the fork is copied.",
    (t) => {
      const page = usedPage(t);
      t.do(mprotect(page, PAGE, PROT_READ));
      t.wait(t.fork("child", () => {
        t.do(mprotect(page, PAGE, READ_WRITE));
        overwrite(t, page);
      }));
      t.expect(load(page), "==", 1);
    },
  ),
  posix("cow-second-fork", "Private pages stay private across a second fork.", (t) => {
    const page = usedPage(t);
    t.wait(t.fork("child", () => {
      t.wait(t.fork("grandchild", () => overwrite(t, page)));
      overwrite(t, page);
    }));
    overwrite(t, page);
  }),
  posix("cow-outlives-sharer", "A page keeps its bytes when a child unmaps its copy.", (t) => {
    const page = usedPage(t);
    t.wait(t.fork("child", () => {
      t.do(munmap(page, PAGE));
      t.do(store(t.let("other", newPages()), 9));
    }));
    overwrite(t, page);
  }),
  posix("cow-syscall-store", "A syscall that writes to a private page copies it first.", (t) => {
    const page = usedPage(t);
    const zeros = t.let("zeros", newFile(1, O_RDONLY));
    t.wait(t.fork("child", () => {
      t.expect(pread(zeros, page, 1, 0), "==", 1);
      t.expect(load(page), "==", 0);
    }));
    t.expect(load(page), "==", 1);
  }),
  posix(
    "cow-stays-read-only",
    "A read-only private page stays so in a child.",
    (t) => {
      const page = usedPage(t);
      t.do(mprotect(page, PAGE, PROT_READ));
      t.faults(store(page, 2));
    },
  ),
];
