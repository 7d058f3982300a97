// mremap: shrinking a mapping, growing it, and moving it with all that it is.

import { CONSTANTS, NULL, PAGE } from "../calls/constants.ts";
import { newFile } from "../calls/files.ts";
import {
  load,
  mapFile,
  mprotect,
  mremap,
  munmap,
  newPages,
  READ_WRITE,
  SHARED,
  store,
} from "../calls/memory.ts";
import { newSegment, segments, shmat, shmdt } from "../calls/segments.ts";
import { type Case, linux } from "../case.ts";
import type { Pointer } from "../expression.ts";
import type { Steps } from "../steps.ts";

const { EFAULT, EINVAL, ENOMEM, MREMAP_DONTUNMAP, MREMAP_FIXED, MREMAP_MAYMOVE } = CONSTANTS;
const { O_RDWR, PROT_NONE, PROT_READ, SIGSEGV } = CONSTANTS;

const TWO_PAGES = PAGE.times(2);
const MOVE_TO = MREMAP_MAYMOVE.or(MREMAP_FIXED);

/** Names a new mapping, and sets its first byte to 7. */
function used(t: Steps, mapping: Pointer): Pointer {
  const start = t.let("start", mapping);
  t.do(store(start, 7));
  return start;
}

/** A used page with another mapping just above it. */
function hemmedIn(t: Steps): Pointer {
  const start = used(t, newPages(TWO_PAGES));
  t.do(mprotect(start.plus(PAGE), PAGE, PROT_NONE));
  return start;
}

/** Moves a page to another address, and gives that. */
function move(t: Steps, page: Pointer): Pointer {
  return t.let("moved", mremap(page, PAGE, PAGE, MOVE_TO, newPages(PAGE, PROT_NONE)));
}

/** The cases on `mremap`. */
export const MREMAP_CASES: readonly Case[] = [
  linux("mremap-shrinks", "mremap shrinks a mapping where it is, and unmaps the rest.", (t) => {
    const start = used(t, newPages(TWO_PAGES));
    t.expect(mremap(start, TWO_PAGES, PAGE, 0), "==", start);
    t.expect(load(start), "==", 7);
    t.faults(load(start.plus(PAGE)));
  }),
  linux(
    "mremap-grows",
    "mremap grows a mapping where it is, with zeros, if there is room.",
    (t) => {
      const start = used(t, newPages(TWO_PAGES));
      t.do(store(start.plus(PAGE), 8));
      t.do(munmap(start.plus(PAGE), PAGE));
      t.expect(mremap(start, PAGE, TWO_PAGES, 0), "==", start);
      t.expect(load(start), "==", 7);
      t.expect(load(start.plus(PAGE)), "==", 0);
    },
  ),
  linux("mremap-no-room", "Without MREMAP_MAYMOVE, growing into a mapping is ENOMEM.", (t) => {
    const start = hemmedIn(t);
    t.fails(mremap(start, PAGE, TWO_PAGES, 0), ENOMEM);
    t.expect(load(start), "==", 7);
  }),
  linux("mremap-moves", "MREMAP_MAYMOVE moves a mapping that has no room, with its bytes.", (t) => {
    const start = hemmedIn(t);
    const moved = t.let("moved", mremap(start, PAGE, TWO_PAGES, MREMAP_MAYMOVE));
    t.expect(moved, "!=", start);
    t.expect(load(moved), "==", 7);
    t.expect(load(moved.plus(PAGE)), "==", 0);
  }),
  linux("mremap-unmaps", "After a move, an access to the old address raises SIGSEGV.", (t) => {
    const child = t.fork("child", () => {
      const start = used(t, newPages());
      t.expect(load(move(t, start)), "==", 7);
      t.do(load(start));
    });
    t.wait(child, SIGSEGV);
  }),
  linux("mremap-fixed", "MREMAP_FIXED replaces the pages at its target, and no others.", (t) => {
    const start = used(t, newPages());
    const target = t.let("target", newPages(TWO_PAGES));
    for (const page of [target, target.plus(PAGE)]) t.do(store(page, 1));
    t.expect(mremap(start, PAGE, PAGE, MOVE_TO, target), "==", target);
    t.expect(load(target), "==", 7);
    t.expect(load(target.plus(PAGE)), "==", 1);
  }),
  linux("mremap-bad-arguments", "mremap gives EINVAL inside a page, or for no new length.", (t) => {
    const page = t.let("page", newPages());
    t.fails(mremap(page.plus(1), PAGE, PAGE, 0), EINVAL);
    t.fails(mremap(page, PAGE, 0, 0), EINVAL);
  }),
  linux("mremap-bad-target", "MREMAP_FIXED is EINVAL without MAYMOVE, or onto its source.", (t) => {
    const start = t.let("start", newPages(PAGE.times(3)));
    t.fails(mremap(start, PAGE, PAGE, MREMAP_FIXED, start.plus(PAGE)), EINVAL);
    t.fails(mremap(start, TWO_PAGES, TWO_PAGES, MOVE_TO, start.plus(PAGE)), EINVAL);
  }),
  linux("mremap-not-mapped", "Growing a range that is not all mapped is EFAULT.", (t) => {
    const start = t.let("start", newPages(TWO_PAGES));
    t.do(munmap(start.plus(PAGE), PAGE));
    for (const from of [start, start.plus(PAGE)]) {
      t.fails(mremap(from, TWO_PAGES, PAGE.times(3), MREMAP_MAYMOVE), EFAULT);
    }
  }),
  linux("mremap-keeps-protection", "A read-only mapping stays so when it moves.", (t) => {
    const start = used(t, newPages());
    t.do(mprotect(start, PAGE, PROT_READ));
    const moved = move(t, start);
    t.expect(load(moved), "==", 7);
    t.faults(store(moved, 1));
  }),
  linux("mremap-stays-shared", "A shared mapping stays shared when it moves.", (t) => {
    const start = used(t, newPages(PAGE, READ_WRITE, SHARED));
    t.wait(t.fork("child", () => t.do(store(move(t, start), 8))));
    t.expect(load(start), "==", 8);
  }),
  linux("mremap-stays-private", "A private page that moves after a fork is still copied.", (t) => {
    const start = used(t, newPages());
    t.wait(t.fork("child", () => {
      const moved = move(t, start);
      t.expect(load(moved), "==", 7);
      t.do(store(moved, 8));
    }));
    t.expect(load(start), "==", 7);
  }),
  linux("mremap-file", "A mapping of a file grows into the file's next pages.", (t) => {
    const file = t.let("file", newFile(TWO_PAGES, O_RDWR));
    t.do(store(t.let("whole", mapFile(file, TWO_PAGES)).plus(PAGE), 7));
    const grown = t.let("grown", mremap(mapFile(file), PAGE, TWO_PAGES, MREMAP_MAYMOVE));
    t.expect(load(grown.plus(PAGE)), "==", 7);
  }),
  linux("mremap-segment", "A moved attachment counts once, and detaches where it now is.", (t) => {
    const id = t.let("id", newSegment());
    const view = t.let("view", shmat(id, NULL, 0));
    const moved = move(t, view);
    t.expect(segments.status(id).nattch, "==", 1);
    t.fails(shmdt(view), EINVAL);
    t.do(shmdt(moved));
  }),
  linux("mremap-second-view", "An old length of 0 gives a second view of shared pages.", (t) => {
    const start = t.let("start", newPages(PAGE, READ_WRITE, SHARED));
    const second = t.let("second", mremap(start, 0, PAGE, MREMAP_MAYMOVE));
    t.expect(second, "!=", start);
    t.do(store(start, 7));
    t.expect(load(second), "==", 7);
  }),
  linux("mremap-dont-unmap", "MREMAP_DONTUNMAP moves private pages, and leaves zeros.", (t) => {
    const start = used(t, newPages());
    const moved = t.let("moved", mremap(start, PAGE, PAGE, MREMAP_MAYMOVE.or(MREMAP_DONTUNMAP)));
    t.expect(load(moved), "==", 7);
    t.expect(load(start), "==", 0);
  }),
];
