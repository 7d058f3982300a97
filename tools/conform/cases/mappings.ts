// mmap, munmap and mprotect.

import { CONSTANTS, NULL, PAGE } from "../calls/constants.ts";
import { newFile } from "../calls/files.ts";
import {
  load,
  mmap,
  mprotect,
  munmap,
  newPages,
  PRIVATE,
  READ_WRITE,
  SHARED,
  store,
} from "../calls/memory.ts";
import { type Case, linux, posix } from "../case.ts";

const { EACCES, EEXIST, EINVAL, ENOMEM, MAP_FIXED, MAP_FIXED_NOREPLACE, MAP_PRIVATE } = CONSTANTS;
const { MAP_SHARED, O_RDONLY, O_RDWR, PROT_NONE, PROT_READ } = CONSTANTS;

/** The cases on mappings. */
export const MAPPING_CASES: readonly Case[] = [
  posix("mmap-zeros", "Anonymous pages hold zeros, whatever earlier ones held.", (t) => {
    t.repeat(3, () => {
      const page = t.let("page", newPages());
      for (const address of [page, page.plus(PAGE).minus(1)]) {
        t.expect(load(address), "==", 0);
        t.do(store(address, 255));
      }
      t.do(munmap(page, PAGE));
    });
  }),
  posix("mmap-distinct-pages", "Each page of a mapping has its own bytes.", (t) => {
    const start = t.let("start", newPages(PAGE.times(4)));
    const pages = [start, start.plus(PAGE), start.plus(PAGE.times(2)), start.plus(PAGE.times(3))];
    pages.forEach((page, index) => t.do(store(page, index + 1)));
    pages.forEach((page, index) => t.expect(load(page), "==", index + 1));
  }),
  posix("mmap-hint", "Without MAP_FIXED, mmap never replaces a mapping.", (t) => {
    const page = t.let("page", newPages());
    t.do(store(page, 1));
    t.expect(mmap(page, PAGE, READ_WRITE, PRIVATE, -1, 0), "!=", page);
    t.expect(load(page), "==", 1);
  }),
  posix("mmap-fixed", "MAP_FIXED replaces the pages that it covers, and no others.", (t) => {
    const first = t.let("first", newPages(PAGE.times(2)));
    const second = t.let("second", first.plus(PAGE));
    for (const page of [first, second]) t.do(store(page, 1));
    t.expect(mmap(second, PAGE, READ_WRITE, PRIVATE.or(MAP_FIXED), -1, 0), "==", second);
    t.expect(load(first), "==", 1);
    t.expect(load(second), "==", 0);
  }),
  linux("mmap-no-replace", "MAP_FIXED_NOREPLACE gives EEXIST over a mapping.", (t) => {
    const page = t.let("page", newPages());
    t.fails(mmap(page, PAGE, READ_WRITE, PRIVATE.or(MAP_FIXED_NOREPLACE), -1, 0), EEXIST);
  }),
  posix("mmap-bad-arguments", "mmap gives EINVAL for no length, or no type of sharing.", (t) => {
    const file = t.let("file", newFile(PAGE, O_RDWR));
    t.fails(mmap(NULL, 0, PROT_READ, MAP_PRIVATE, file, 0), EINVAL);
    t.fails(mmap(NULL, PAGE, PROT_READ, 0, file, 0), EINVAL);
  }),
  posix("mmap-shared", "A MAP_SHARED mapping is shared with children, touched or not.", (t) => {
    const touched = t.let("touched", newPages(PAGE.times(2), READ_WRITE, SHARED));
    const pages = [touched, t.let("untouched", touched.plus(PAGE))];
    t.do(store(touched, 1));
    t.wait(t.fork("child", () => pages.forEach((page) => t.do(store(page, 2)))));
    for (const page of pages) t.expect(load(page), "==", 2);
  }),
  posix("mmap-file-shared", "Shared mappings of one file see each other's stores.", (t) => {
    const file = t.let("file", newFile(PAGE.times(2), O_RDWR));
    const whole = t.let("whole", mmap(NULL, PAGE.times(2), READ_WRITE, MAP_SHARED, file, 0));
    const tail = t.let("tail", mmap(NULL, PAGE, PROT_READ, MAP_SHARED, file, PAGE));
    t.do(store(whole.plus(PAGE), 7));
    t.expect(load(tail), "==", 7);
  }),
  posix("mmap-file-private", "A store to a MAP_PRIVATE mapping does not reach the file.", (t) => {
    const file = t.let("file", newFile(PAGE, O_RDWR));
    const shared = t.let("shared", mmap(NULL, PAGE, PROT_READ, MAP_SHARED, file, 0));
    const copy = t.let("copy", mmap(NULL, PAGE, READ_WRITE, MAP_PRIVATE, file, 0));
    t.do(store(copy, 7));
    t.expect(load(copy), "==", 7);
    t.expect(load(shared), "==", 0);
  }),
  posix("mmap-file-read-only", "A read-only descriptor gives no writable shared mapping.", (t) => {
    const file = t.let("file", newFile(PAGE, O_RDONLY));
    t.fails(mmap(NULL, PAGE, READ_WRITE, MAP_SHARED, file, 0), EACCES);
    const page = t.let("page", mmap(NULL, PAGE, PROT_READ, MAP_SHARED, file, 0));
    t.fails(mprotect(page, PAGE, READ_WRITE), EACCES);
  }),
  posix("munmap-hole", "munmap removes the whole pages of its range, and no others.", (t) => {
    const middle = t.let("middle", t.let("start", newPages(PAGE.times(3))).plus(PAGE));
    t.do(munmap(middle, 1));
    t.faults(load(middle.plus(PAGE).minus(1)));
    for (const address of [middle.minus(1), middle.plus(PAGE)]) t.expect(load(address), "==", 0);
  }),
  posix("munmap-nothing", "munmap of a range with nothing in it is no error.", (t) => {
    const page = t.let("page", newPages());
    t.repeat(2, () => t.do(munmap(page, PAGE)));
  }),
  linux("mm-unaligned", "munmap, mprotect and MAP_FIXED give EINVAL inside a page.", (t) => {
    const inside = t.let("inside", t.let("page", newPages()).plus(1));
    t.fails(munmap(inside, 1), EINVAL);
    t.fails(mprotect(inside, 1, PROT_READ), EINVAL);
    t.fails(mmap(inside, 1, PROT_READ, PRIVATE.or(MAP_FIXED), -1, 0), EINVAL);
  }),
  posix("mprotect-whole-pages", "mprotect changes the whole pages of its range alone.", (t) => {
    const middle = t.let("middle", t.let("start", newPages(PAGE.times(3))).plus(PAGE));
    t.do(mprotect(middle, 1, PROT_READ));
    t.faults(store(middle.plus(PAGE).minus(1), 1));
    for (const address of [middle.minus(1), middle.plus(PAGE)]) t.do(store(address, 1));
  }),
  posix("mprotect-keeps-data", "A page keeps its bytes through PROT_NONE.", (t) => {
    const page = t.let("page", newPages());
    t.do(store(page, 5));
    for (const protection of [PROT_NONE, PROT_READ]) t.do(mprotect(page, PAGE, protection));
    t.expect(load(page), "==", 5);
  }),
  posix("mprotect-hole", "mprotect across a hole is ENOMEM.", (t) => {
    const start = t.let("start", newPages(PAGE.times(3)));
    t.do(munmap(start.plus(PAGE), PAGE));
    t.fails(mprotect(start, PAGE.times(3), PROT_READ), ENOMEM);
  }),
  linux(
    "mprotect-up-to-hole",
    "An mprotect that meets a hole has changed the pages before.",
    (t) => {
      const start = t.let("start", newPages(PAGE.times(3)));
      t.do(munmap(start.plus(PAGE), PAGE));
      t.fails(mprotect(start, PAGE.times(3), PROT_READ), ENOMEM);
      t.expect(load(start), "==", 0);
      t.faults(store(start, 1));
      t.do(store(start.plus(PAGE.times(2)), 1));
    },
  ),
];
