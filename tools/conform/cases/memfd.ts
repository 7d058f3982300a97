// memfd_create, and the seals on its files.

import { CONSTANTS, NULL, PAGE } from "../calls/constants.ts";
import { close, fcntl, fileStatus, ftruncate, newMemfd, pread, pwrite } from "../calls/files.ts";
import {
  load,
  mapFile,
  mmap,
  mprotect,
  munmap,
  newPages,
  READ_WRITE,
  store,
} from "../calls/memory.ts";
import { type Case, linux } from "../case.ts";
import type { Integer, Result } from "../expression.ts";
import type { Steps } from "../steps.ts";

const { EACCES, EBUSY, EINVAL, EPERM, F_ADD_SEALS, F_GET_SEALS, F_GETFD, FD_CLOEXEC } = CONSTANTS;
const { F_SEAL_FUTURE_WRITE, F_SEAL_GROW, F_SEAL_SEAL, F_SEAL_SHRINK, F_SEAL_WRITE } = CONSTANTS;
const { MAP_PRIVATE, MFD_ALLOW_SEALING, MFD_CLOEXEC, PROT_READ } = CONSTANTS;

const seal = (file: Result, seals: Integer): Result => fcntl(file, F_ADD_SEALS, seals);
const sealsOf = (file: Result): Result => fcntl(file, F_GET_SEALS, 0);

/** Makes a memfd of one page. */
function onePage(t: Steps, flags: Integer = 0, name: string = "file"): Result {
  const file = t.let(name, newMemfd(flags));
  t.do(ftruncate(file, PAGE));
  return file;
}

/** Makes a memfd of one page, and seals it. */
function sealed(t: Steps, seals: Integer): Result {
  const file = onePage(t, MFD_ALLOW_SEALING);
  t.do(seal(file, seals));
  return file;
}

/** The cases on memfd. */
export const MEMFD_CASES: readonly Case[] = [
  linux("memfd-size", "A new memfd is empty until ftruncate.", (t) => {
    const file = t.let("file", newMemfd(0));
    t.expect(fileStatus(file, "size"), "==", 0);
    t.do(ftruncate(file, 100));
    t.expect(fileStatus(file, "size"), "==", 100);
  }),
  linux("memfd-distinct", "Two memfds with one name are two files.", (t) => {
    const [first, second] = [onePage(t, 0, "first"), onePage(t, 0, "second")];
    t.do(store(mapFile(first), 7));
    t.expect(load(mapFile(second)), "==", 0);
  }),
  linux("memfd-shares", "A child that maps an inherited memfd shares its bytes.", (t) => {
    const file = onePage(t);
    t.wait(t.fork("child", () => t.do(store(mapFile(file), 7))));
    t.expect(load(mapFile(file)), "==", 7);
  }),
  linux("memfd-coherent", "Reads and writes of a memfd agree with its mappings.", (t) => {
    const file = onePage(t);
    const [view, buffer] = [t.let("view", mapFile(file)), t.let("buffer", newPages())];
    t.do(store(view, 7));
    t.expect(pread(file, buffer, 1, 0), "==", 1);
    t.expect(pwrite(file, buffer, 1, 5), "==", 1);
    t.expect(load(view.plus(5)), "==", 7);
  }),
  linux("memfd-outlives-close", "A mapping keeps a memfd that has been closed.", (t) => {
    const file = onePage(t);
    const [first, second] = [t.let("first", mapFile(file)), t.let("second", mapFile(file))];
    t.do(store(first, 7));
    t.do(close(file));
    t.do(munmap(first, PAGE));
    t.expect(load(second), "==", 7);
  }),
  linux("memfd-close-on-exec", "A memfd has FD_CLOEXEC only with MFD_CLOEXEC.", (t) => {
    t.expect(fcntl(newMemfd(0), F_GETFD, 0), "==", 0);
    t.expect(fcntl(newMemfd(MFD_CLOEXEC), F_GETFD, 0), "==", FD_CLOEXEC);
  }),
  linux("memfd-bad-flag", "memfd_create gives EINVAL for an unknown flag.", (t) => {
    t.fails(newMemfd(2 ** 12), EINVAL);
  }),
  linux("memfd-seal-not-allowed", "Without MFD_ALLOW_SEALING, adding a seal is EPERM.", (t) => {
    t.fails(seal(onePage(t), F_SEAL_GROW), EPERM);
  }),
  linux("memfd-seal-adds", "F_ADD_SEALS adds to a file's seals, whoever calls it.", (t) => {
    const file = sealed(t, F_SEAL_GROW);
    t.wait(t.fork("child", () => t.do(seal(file, F_SEAL_SHRINK))));
    t.expect(sealsOf(file), "==", F_SEAL_GROW.or(F_SEAL_SHRINK));
  }),
  linux("memfd-seal-seal", "After F_SEAL_SEAL, adding a seal is EPERM.", (t) => {
    const file = sealed(t, F_SEAL_SEAL);
    t.fails(seal(file, F_SEAL_GROW), EPERM);
    t.expect(sealsOf(file), "==", F_SEAL_SEAL);
  }),
  linux(
    "memfd-seal-shrink",
    "Under F_SEAL_SHRINK a file may grow, but shrinking is EPERM.",
    (t) => {
      const file = sealed(t, F_SEAL_SHRINK);
      t.fails(ftruncate(file, PAGE.minus(1)), EPERM);
      t.do(ftruncate(file, PAGE.plus(1)));
    },
  ),
  linux("memfd-seal-grow", "Under F_SEAL_GROW a file may shrink, but growing is EPERM.", (t) => {
    const file = sealed(t, F_SEAL_GROW);
    t.fails(ftruncate(file, PAGE.plus(1)), EPERM);
    t.fails(pwrite(file, newPages(), 1, PAGE), EPERM);
    t.do(ftruncate(file, PAGE.minus(1)));
  }),
  linux("memfd-seal-write", "Under F_SEAL_WRITE, a write or a writable sharing is EPERM.", (t) => {
    const file = sealed(t, F_SEAL_WRITE);
    t.fails(pwrite(file, newPages(), 1, 0), EPERM);
    t.fails(mapFile(file), EPERM);
  }),
  linux("memfd-seal-private", "F_SEAL_WRITE allows a writable private mapping.", (t) => {
    const file = sealed(t, F_SEAL_WRITE);
    t.do(store(mmap(NULL, PAGE, READ_WRITE, MAP_PRIVATE, file, 0), 7));
    t.expect(load(mmap(NULL, PAGE, PROT_READ, MAP_PRIVATE, file, 0)), "==", 0);
  }),
  linux("memfd-seal-busy", "F_SEAL_WRITE is EBUSY while a shared mapping can write.", (t) => {
    const file = onePage(t, MFD_ALLOW_SEALING);
    const view = t.let("view", mapFile(file));
    t.fails(seal(file, F_SEAL_WRITE), EBUSY);
    t.do(munmap(view, PAGE));
    t.do(seal(file, F_SEAL_WRITE));
  }),
  linux("memfd-seal-future", "F_SEAL_FUTURE_WRITE leaves only older mappings writable.", (t) => {
    const file = onePage(t, MFD_ALLOW_SEALING);
    const older = t.let("older", mapFile(file));
    t.do(seal(file, F_SEAL_FUTURE_WRITE));
    t.fails(mapFile(file), EPERM);
    const newer = t.let("newer", mapFile(file, PAGE, PROT_READ));
    t.fails(mprotect(newer, PAGE, READ_WRITE), EACCES);
    t.do(store(older, 7));
    t.expect(load(newer), "==", 7);
  }),
];
