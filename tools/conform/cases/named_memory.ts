// POSIX shared memory. On Linux `shm_open` is a library's `open`, so each rule here is one that the
// kernel must keep. Those that a library keeps alone, such as the form of a name, are left out.

import { CONSTANTS, mode, PAGE } from "../calls/constants.ts";
import { close, fcntl, fileStatus, ftruncate, umask } from "../calls/files.ts";
import { load, mapFile, munmap, store } from "../calls/memory.ts";
import { shmOpen, shmUnlink, UNUSED_MEMORY_NAME } from "../calls/named.ts";
import { become, CREATOR, dropRoot, geteuid, STRANGER } from "../calls/processes.ts";
import { type Case, linux, posix } from "../case.ts";
import type { Integer, Pointer, Result } from "../expression.ts";
import type { Steps } from "../steps.ts";

const { EACCES, EEXIST, ENOENT, F_GETFD, FD_CLOEXEC, O_CREAT, O_EXCL, O_RDONLY } = CONSTANTS;
const { O_RDWR, O_TRUNC, PROT_READ, SIGBUS } = CONSTANTS;

const CREATE = O_RDWR.or(O_CREAT);

/** Makes an empty object. */
function newObject(t: Steps, bits: number = 0o600): { name: Pointer; file: Result } {
  const name = t.let("name", UNUSED_MEMORY_NAME);
  return { name, file: t.let("file", shmOpen(name, CREATE, mode(bits))) };
}

/** Makes an empty object that stays open, and gives its name. */
function takenName(t: Steps, bits: number = 0o600): Pointer {
  const name = t.let("name", UNUSED_MEMORY_NAME);
  t.do(shmOpen(name, CREATE, mode(bits)));
  return name;
}

/** Makes an object, maps it, and sets its first byte to 7. */
function usedObject(
  t: Steps,
  size: Integer = PAGE,
): { name: Pointer; file: Result; view: Pointer } {
  const { name, file } = newObject(t);
  t.do(ftruncate(file, size));
  const view = t.let("view", mapFile(file, size));
  t.do(store(view, 7));
  return { name, file, view };
}

/** The cases on POSIX shared memory. */
export const NAMED_MEMORY_CASES: readonly Case[] = [
  posix("named-shm-create", "A name is ENOENT to shm_open until O_CREAT has made it.", (t) => {
    const name = t.let("name", UNUSED_MEMORY_NAME);
    t.fails(shmOpen(name, O_RDWR, 0), ENOENT);
    t.do(shmOpen(name, CREATE, mode(0o600)));
    t.do(shmOpen(name, O_RDWR, 0));
  }),
  posix("named-shm-exclusive", "shm_open with O_EXCL gives EEXIST if the object exists.", (t) => {
    const name = t.let("name", UNUSED_MEMORY_NAME);
    t.do(shmOpen(name, CREATE.or(O_EXCL), mode(0o600)));
    t.fails(shmOpen(name, CREATE.or(O_EXCL), mode(0o600)), EEXIST);
  }),
  posix("named-shm-size", "A new shared memory object is empty until ftruncate.", (t) => {
    const { file } = newObject(t);
    t.expect(fileStatus(file, "size"), "==", 0);
    t.do(ftruncate(file, PAGE));
    t.expect(fileStatus(file, "size"), "==", PAGE);
  }),
  posix(
    "named-shm-owner",
    "A new object has its maker's uid, and its mode less the umask.",
    (t) => {
      t.do(dropRoot());
      t.do(umask(mode(0o027)));
      const { file } = newObject(t, 0o666);
      t.expect(fileStatus(file, "uid"), "==", geteuid());
      t.expect(fileStatus(file, "mode").and(mode(0o777)), "==", mode(0o640));
    },
  ),
  posix("named-shm-access", "shm_open gives EACCES if it asks more than the mode gives.", (t) => {
    t.do(dropRoot());
    const name = takenName(t, 0o400);
    t.fails(shmOpen(name, O_RDWR, 0), EACCES);
    t.do(shmOpen(name, O_RDONLY, 0));
  }),
  posix("named-shm-close-on-exec", "The descriptor that shm_open gives has FD_CLOEXEC.", (t) => {
    t.expect(fcntl(newObject(t).file, F_GETFD, 0), "==", FD_CLOEXEC);
  }),
  posix("named-shm-shares", "Processes that open one name see each other's stores.", (t) => {
    const { name, view } = usedObject(t);
    t.wait(t.fork("child", () => {
      const theirs = t.let("theirs", mapFile(shmOpen(name, O_RDWR, 0)));
      t.expect(load(theirs), "==", 7);
      t.do(store(theirs, 8));
    }));
    t.expect(load(view), "==", 8);
  }),
  posix("named-shm-persists", "An object keeps its bytes while nobody has it open.", (t) => {
    const { name, file, view } = usedObject(t);
    t.do(munmap(view, PAGE));
    t.do(close(file));
    t.expect(load(mapFile(shmOpen(name, CREATE, mode(0o600)))), "==", 7);
  }),
  posix("named-shm-read-only", "An object opened O_RDONLY can be mapped only to read.", (t) => {
    const reader = t.let("reader", shmOpen(usedObject(t).name, O_RDONLY, 0));
    t.fails(mapFile(reader), EACCES);
    t.expect(load(mapFile(reader, PAGE, PROT_READ)), "==", 7);
  }),
  posix("named-shm-truncates", "shm_open with O_TRUNC empties an existing object.", (t) => {
    const { name, file } = usedObject(t);
    t.do(shmOpen(name, O_RDWR.or(O_TRUNC), 0));
    t.expect(fileStatus(file, "size"), "==", 0);
  }),
  posix("named-shm-shrinks", "A mapped page that ftruncate cuts off raises SIGBUS.", (t) => {
    const { file, view } = usedObject(t, PAGE.times(2));
    const child = t.fork("child", () => {
      t.do(store(view.plus(PAGE), 1));
      t.do(ftruncate(file, PAGE));
      t.do(load(view.plus(PAGE)));
    });
    t.wait(child, SIGBUS);
    t.expect(load(view), "==", 7);
  }),
  posix("named-shm-zeros", "What ftruncate adds to an object is zeros, whatever it held.", (t) => {
    const { file } = usedObject(t);
    for (const size of [0, PAGE]) t.do(ftruncate(file, size));
    t.expect(load(mapFile(file)), "==", 0);
  }),
  posix("named-shm-unlink", "shm_unlink removes the name at once, even if it is open.", (t) => {
    const name = takenName(t);
    t.do(shmUnlink(name));
    t.fails(shmOpen(name, O_RDWR, 0), ENOENT);
    t.fails(shmUnlink(name), ENOENT);
  }),
  posix(
    "named-shm-outlives-name",
    "A mapping keeps an unlinked object, apart from a new one.",
    (t) => {
      const { name, file, view } = usedObject(t);
      t.do(close(file));
      t.do(shmUnlink(name));
      const next = t.let("next", shmOpen(name, CREATE, mode(0o600)));
      t.do(ftruncate(next, PAGE));
      t.do(store(mapFile(next), 9));
      t.expect(load(view), "==", 7);
    },
  ),
  linux("named-shm-stranger", "shm_unlink gives EACCES to all but the owner and root.", (t) => {
    t.do(become(CREATOR, CREATOR));
    const name = takenName(t, 0o666);
    t.do(become(STRANGER, CREATOR));
    t.fails(shmUnlink(name), EACCES);
  }),
];
