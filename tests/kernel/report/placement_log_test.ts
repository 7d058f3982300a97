// A crash on a pointer into shared memory that lies elsewhere in this process.

import { assertEquals, assertStringIncludes } from "@std/assert";
import * as k from "kernlet";
import { runChecked } from "../../support/scenario.ts";

const PAGE = k.PAGE_SIZE;
const [A, B, C] = [0x1000_0000, 0x2000_0000, 0x3000_0000];
const READ_WRITE = k.PROT_READ | k.PROT_WRITE;
const UNMAPPED = "nothing is mapped there";

const hex = (number) => `0x${number.toString(16)}`;
const create = (sys) => sys.shmget(k.IPC_PRIVATE, PAGE, 0o600);

function elsewhere(owner, byte, address, kind = "segment") {
  return `that is where ${owner} ${byte}, but the ${kind} lies elsewhere in this process, ` +
    `with that byte at ${hex(address)}; store offsets in shared memory, not pointers`;
}

function reasonOf(script, options = {}) {
  const { deaths } = runChecked(script, options);
  assertEquals(deaths.length, 1);
  return deaths[0].fault.reason;
}

/** A child attaches a segment at an address, and ends. */
function* visit(sys, id, address) {
  yield* sys.waitpid(
    yield* sys.fork(function* () {
      yield* sys.shmat(id, address, 0);
    }),
  );
}

Deno.test("the pointer is that of a process that lives, or has ended", () => {
  assertEquals(
    reasonOf(function* (sys) {
      const id = yield* create(sys);
      yield* sys.shmat(id, A, 0);
      yield* sys.waitpid(
        yield* sys.fork(function* () {
          yield* sys.shmat(id, B, 0);
          yield* sys.shmdt(A);
          yield* sys.load32(A + 16);
        }),
      );
    }),
    elsewhere("pid 2 has", "segment 0+16", B + 16),
  );
  assertEquals(
    reasonOf(function* (sys) {
      const id = yield* create(sys);
      yield* visit(sys, id, A);
      yield* sys.shmat(id, B, k.SHM_RDONLY);
      yield* sys.load8(A + PAGE - 1);
    }),
    elsewhere("pid 3 had", "segment 0+4095", B + PAGE - 1),
  );
});

Deno.test("the pointer is from before an execve, a second attach or a move", () => {
  const after = (move, options = {}) =>
    reasonOf(function* (sys) {
      yield* sys.shmat(yield* create(sys), A, 0);
      yield* move(sys);
    }, options);
  function* attachAndUse(sys) {
    yield* sys.shmat(0, B, 0);
    yield* sys.store32(A + 8, 1);
  }
  const expected = elsewhere("pid 2 itself had", "segment 0+8", B + 8);
  assertEquals(
    after((sys) => sys.execve("/next"), { programs: { "/next": attachAndUse } }),
    expected,
  );
  assertEquals(
    after(function* (sys) {
      yield* sys.shmdt(A);
      yield* attachAndUse(sys);
    }),
    expected,
  );
  assertEquals(
    after(function* (sys) {
      yield* sys.mremap(A, PAGE, PAGE, k.MREMAP_MAYMOVE | k.MREMAP_FIXED, B);
      yield* sys.load32(A + 8);
    }),
    expected,
  );
});

Deno.test("a file's byte goes by its offset, and must be one that is mapped here", () => {
  const withWindowAt = (offset, sharing = k.MAP_SHARED) =>
    reasonOf(function* (sys) {
      const file = yield* sys.open("/dev/shm/list", k.O_RDWR | k.O_CREAT, 0o600);
      yield* sys.ftruncate(file, 3 * PAGE);
      yield* sys.mmap(A, 2 * PAGE, READ_WRITE, k.MAP_SHARED, file, PAGE);
      yield* sys.munmap(A, 2 * PAGE);
      yield* sys.mmap(B, PAGE, READ_WRITE, sharing, file, offset);
      yield* sys.load32(A + PAGE + 4);
    });
  assertEquals(
    withWindowAt(2 * PAGE),
    elsewhere("pid 2 itself had", "file /dev/shm/list+8196", B + 4, "file"),
  );
  assertEquals(withWindowAt(PAGE), UNMAPPED);
  assertEquals(withWindowAt(2 * PAGE, k.MAP_PRIVATE), UNMAPPED);
});

Deno.test("a wild pointer and a use after shmdt are not taken for one", () => {
  const after = (body) =>
    reasonOf(function* (sys) {
      const [id, other] = [yield* create(sys), yield* create(sys)];
      yield* visit(sys, id, A);
      yield* sys.load32(yield* body(sys, id, other));
    });
  for (const wild of [A - 4, A + PAGE, C]) {
    assertEquals(
      after(function* (sys, id) {
        yield* sys.shmat(id, B, 0);
        return wild;
      }),
      UNMAPPED,
    );
  }
  assertEquals(
    after(function* (sys, id, other) {
      yield* sys.shmat(other, B, 0);
      yield* sys.shmdt(yield* sys.shmat(id, A, 0));
      return A;
    }),
    UNMAPPED,
  );
  // The child had one segment at the address where this process has detached the other.
  assertEquals(
    after(function* (sys, id, other) {
      yield* sys.shmat(id, B, 0);
      yield* sys.shmdt(yield* sys.shmat(other, A, 0));
      return A;
    }),
    UNMAPPED,
  );
});

Deno.test("a store to a read-only attachment is just that", () => {
  assertEquals(
    reasonOf(function* (sys) {
      const id = yield* create(sys);
      yield* visit(sys, id, A);
      yield* sys.shmat(id, B, 0);
      yield* sys.store32(yield* sys.shmat(id, A, k.SHM_RDONLY), 1);
    }),
    "the mapping can never have PROT_WRITE",
  );
});

Deno.test("where another cause fits too, both are given", () => {
  const withMappingAt = (address) =>
    reasonOf(function* (sys) {
      const id = yield* create(sys);
      yield* visit(sys, id, A);
      yield* sys.shmat(id, B, 0);
      yield* sys.mmap(address, PAGE, k.PROT_READ, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
      yield* sys.store32(A, 1);
    });
  const stale = elsewhere("pid 3 had", "segment 0+0", B);
  assertEquals(withMappingAt(A), `the mapping lacks PROT_WRITE. Also, ${stale}`);
  assertEquals(
    withMappingAt(A - PAGE),
    `${stale}. Or is it an overrun of private anonymous memory, which ends at ${hex(A)}?`,
  );
});

Deno.test("the first and the last places are kept, and a loop pushes none out", () => {
  const using = (address) =>
    reasonOf(function* (sys) {
      const id = yield* create(sys);
      for (let page = 0; page < 100; page++) yield* visit(sys, id, A + page * PAGE);
      for (let round = 0; round < 100; round++) yield* sys.shmdt(yield* sys.shmat(id, C, 0));
      yield* sys.shmat(id, B, 0);
      yield* sys.load32(address);
    });
  assertStringIncludes(using(A), "pid 3 had segment 0+0");
  assertStringIncludes(using(A + 99 * PAGE), "pid 102 had segment 0+0");
  assertEquals(using(A + 50 * PAGE), UNMAPPED, "the list is bounded");
});
