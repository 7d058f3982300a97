// Holes, seals, the limit on a file's size, FIFOs and the capacity of pipes.

import { assertEquals } from "@std/assert";
import {
  EACCES,
  EBUSY,
  EFBIG,
  EINTR,
  ENOSPC,
  ENXIO,
  EPERM,
  F_ADD_SEALS,
  F_SEAL_GROW,
  F_SEAL_SEAL,
  F_SEAL_SHRINK,
  F_SEAL_WRITE,
  F_SETPIPE_SZ,
  FALLOC_FL_KEEP_SIZE,
  FALLOC_FL_PUNCH_HOLE,
  ITIMER_REAL,
  MAP_PRIVATE,
  MAP_SHARED,
  MFD_ALLOW_SEALING,
  MIN_MEMORY,
  O_NONBLOCK,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
  PAGE_SIZE,
  PROT_READ,
  RLIMIT_FSIZE,
  SEEK_CUR,
  SEEK_DATA,
  SEEK_END,
  SEEK_HOLE,
  SEEK_SET,
  SIGALRM,
  SIGXFSZ,
  type Sys,
} from "kernlet";
import { mapAt, page, READ_WRITE } from "../../support/memory.ts";
import {
  fails,
  type Helper,
  record,
  runChecked,
  scenario,
  succeeds,
} from "../../support/scenario.ts";

const PUNCH = FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE;

function* blocksOf(sys: Sys, file: number): Helper<number> {
  const stat = {};
  yield* sys.fstat(file, stat);
  return stat.blocks;
}

scenario("a punched hole is zeros in shared mappings, and spares private copies", function* (sys) {
  const file = yield* sys.memfd_create("holes");
  yield* sys.writeAll(file, "x".repeat(3 * PAGE_SIZE));
  const shared = yield* sys.mmap(0, 3 * PAGE_SIZE, READ_WRITE, MAP_SHARED, file);
  const copy = yield* sys.mmap(0, 3 * PAGE_SIZE, READ_WRITE, MAP_PRIVATE, file);
  yield* sys.loadBytes(shared, 3 * PAGE_SIZE);
  yield* sys.store8(copy + PAGE_SIZE, 7);
  yield* succeeds(sys, sys.fallocate(file, PUNCH, PAGE_SIZE - 1, PAGE_SIZE + 2));
  assertEquals(yield* blocksOf(sys, file), 16);
  assertEquals(
    [yield* sys.lseek(file, 0, SEEK_HOLE), yield* sys.lseek(file, PAGE_SIZE, SEEK_DATA)],
    [PAGE_SIZE, 2 * PAGE_SIZE],
  );
  const bytes = yield* sys.loadBytes(shared, 3 * PAGE_SIZE);
  assertEquals([bytes.indexOf(0), bytes.lastIndexOf(0)], [PAGE_SIZE - 1, 2 * PAGE_SIZE]);
  assertEquals(yield* sys.load8(copy + PAGE_SIZE), 7);
});

scenario("fallocate takes all its frames or none", function* (sys) {
  const file = yield* sys.memfd_create("large");
  yield* fails(sys, ENOSPC, sys.fallocate(file, 0, 0, MIN_MEMORY));
  assertEquals(yield* blocksOf(sys, file), 0);
  yield* succeeds(sys, sys.fallocate(file, 0, 1, PAGE_SIZE));
  assertEquals([yield* blocksOf(sys, file), yield* sys.lseek(file, 0, SEEK_END)], [
    16,
    PAGE_SIZE + 1,
  ]);
}, { memory: MIN_MEMORY });

scenario("a write seal waits for writable mappings to go, and then holds", function* (sys) {
  const file = yield* sys.memfd_create("sealed", MFD_ALLOW_SEALING);
  yield* sys.ftruncate(file, PAGE_SIZE);
  const writable = yield* sys.mmap(0, PAGE_SIZE, PROT_READ, MAP_SHARED, file);
  yield* fails(sys, EBUSY, sys.fcntl(file, F_ADD_SEALS, F_SEAL_WRITE));
  yield* sys.munmap(writable, PAGE_SIZE);
  yield* succeeds(sys, sys.fcntl(file, F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_SHRINK | F_SEAL_SEAL));
  yield* fails(sys, EPERM, sys.writeAll(file, "x"));
  yield* fails(sys, EPERM, sys.fallocate(file, PUNCH, 0, 1));
  yield* fails(sys, EPERM, sys.open(`/dev/fd/${file}`, O_RDWR | O_TRUNC));
  yield* fails(sys, EPERM, sys.mmap(0, PAGE_SIZE, READ_WRITE, MAP_SHARED, file));
  yield* fails(
    sys,
    EACCES,
    sys.mprotect(yield* sys.mmap(0, PAGE_SIZE, PROT_READ, MAP_SHARED, file), 1, READ_WRITE),
  );
  yield* fails(sys, EPERM, sys.fcntl(file, F_ADD_SEALS, F_SEAL_GROW));
  yield* succeeds(sys, sys.ftruncate(file, 2 * PAGE_SIZE));
});

scenario("a file that may not grow takes the whole pages of a write that fit", function* (sys) {
  const file = yield* sys.memfd_create("sealed", MFD_ALLOW_SEALING);
  yield* mapAt(sys, page(0), 2);
  yield* sys.ftruncate(file, PAGE_SIZE + 10);
  yield* sys.fcntl(file, F_ADD_SEALS, F_SEAL_GROW);
  assertEquals(yield* sys.write(file, page(0), PAGE_SIZE + 11), PAGE_SIZE);
  yield* fails(sys, EPERM, sys.write(file, page(0), 11));
  assertEquals(yield* sys.write(file, page(0), 10), 10);
});

scenario("a write stops at RLIMIT_FSIZE, and the next one gets SIGXFSZ", function* (sys) {
  const signals = yield* record(sys, SIGXFSZ);
  const file = yield* sys.memfd_create("limited");
  yield* mapAt(sys, page(0));
  yield* sys.setrlimit(RLIMIT_FSIZE, { cur: 10, max: 10 });
  assertEquals([yield* sys.write(file, page(0), 25), signals.length], [10, 0]);
  yield* fails(sys, EFBIG, sys.write(file, page(0), 1));
  yield* fails(sys, EFBIG, sys.ftruncate(file, 11));
  yield* fails(sys, EFBIG, sys.fallocate(file, 0, 0, 11));
  yield* sys.getpid();
  assertEquals(signals.length, 3);
});

scenario("sendfile gives a pipe what it has room for", function* (sys) {
  const [file, ends] = [yield* sys.memfd_create("source"), []];
  yield* sys.writeAll(file, "x".repeat(3 * PAGE_SIZE));
  yield* sys.lseek(file, 0, SEEK_SET);
  yield* sys.pipe(ends);
  assertEquals(yield* sys.fcntl(ends[1], F_SETPIPE_SZ, PAGE_SIZE + 1), 2 * PAGE_SIZE);
  assertEquals(yield* sys.sendfile(ends[1], file, 2 ** 20), 2 * PAGE_SIZE);
  assertEquals(yield* sys.lseek(file, 0, SEEK_CUR), 2 * PAGE_SIZE);
});

scenario("a pipe keeps its bytes in order when its capacity changes", function* (sys) {
  const ends = [];
  yield* sys.pipe(ends);
  const pages = (letters) => [...letters].map((letter) => letter.repeat(PAGE_SIZE)).join("");
  yield* sys.writeAll(ends[1], pages("abcde"));
  yield* sys.readBytes(ends[0], 2 * PAGE_SIZE);
  yield* fails(sys, EBUSY, sys.fcntl(ends[0], F_SETPIPE_SZ, 2 * PAGE_SIZE));
  yield* fails(sys, EPERM, sys.fcntl(ends[0], F_SETPIPE_SZ, 2 ** 21));
  assertEquals(yield* sys.fcntl(ends[0], F_SETPIPE_SZ, 3 * PAGE_SIZE), 4 * PAGE_SIZE);
  yield* sys.writeAll(ends[1], pages("f"));
  yield* sys.close(ends[1]);
  assertEquals(yield* sys.readAll(ends[0]), pages("cdef"));
});

scenario("a FIFO's reader gets what a writer left that came and went", function* (sys) {
  yield* succeeds(sys, sys.mkfifo("/tmp/fifo"));
  yield* fails(sys, ENXIO, sys.open("/tmp/fifo", O_WRONLY | O_NONBLOCK));
  yield* sys.fork(function* (sys) {
    yield* sys.writeFile("/tmp/fifo", "hello");
  });
  assertEquals(yield* sys.readFile("/tmp/fifo"), "hello");
});

scenario("a reader whose open was interrupted does not count as one", function* (sys) {
  yield* sys.mkfifo("/tmp/fifo");
  yield* record(sys, SIGALRM);
  yield* sys.setitimer(ITIMER_REAL, { sec: 1 });
  yield* fails(sys, EINTR, sys.open("/tmp/fifo"));
  yield* fails(sys, ENXIO, sys.open("/tmp/fifo", O_WRONLY | O_NONBLOCK));
});

Deno.test("a deadlock report names the FIFO that nobody opens", () => {
  const { blocked } = runChecked(function* (sys) {
    yield* sys.mkfifo("/tmp/fifo");
    yield* sys.open("/tmp/fifo");
  });
  assertEquals(blocked.map(({ waitsFor }) => waitsFor), ["a writer to open /tmp/fifo"]);
});
