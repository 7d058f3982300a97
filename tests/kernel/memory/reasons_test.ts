// A program that uses the -1 of a failed shmat, mmap or mremap is told why the call failed.

import { assertStringIncludes } from "@std/assert";
import {
  explain,
  MAP_ANONYMOUS,
  MAP_SHARED,
  O_CREAT,
  O_RDONLY,
  PAGE_SIZE,
  PROT_READ,
  RLIMIT_DATA,
  type Sys,
} from "kernlet";
import { BASE, mapAt, page, PRIVATE, READ_WRITE } from "../../support/memory.ts";
import { type Helper, runChecked } from "../../support/scenario.ts";
import { attachNew, createSegment } from "../../support/segments.ts";

const FAILURES: Record<string, (sys: Sys) => Helper<number>> = {
  *"segment 0 has mode 0000"(sys) {
    return yield* sys.shmat(yield* createSegment(sys, 1, 0));
  },
  *"no segment has id 5"(sys) {
    return yield* sys.shmat(5);
  },
  *"the range overlaps segment 0, at 0x40000000"(sys) {
    return yield* sys.shmat(yield* attachNew(sys), BASE);
  },
  *"the address is not a multiple of SHMLBA, 4096"(sys) {
    return yield* sys.shmat(yield* createSegment(sys), BASE + 1);
  },
  *"the descriptor is not open for writing"(sys) {
    const file = yield* sys.open("/tmp/data", O_RDONLY | O_CREAT, 0o600);
    return yield* sys.mmap(0, 1, READ_WRITE, MAP_SHARED, file);
  },
  *"descriptor -1 is not open"(sys) {
    return yield* sys.mmap(0, 1, READ_WRITE, MAP_SHARED);
  },
  *"the flags need either MAP_SHARED or MAP_PRIVATE"(sys) {
    return yield* sys.mmap(0, 1, READ_WRITE, MAP_ANONYMOUS);
  },
  *"the machine's RAM is 4194304 bytes, and 8388608 are needed"(sys) {
    return yield* sys.mmap(0, 2 ** 23, READ_WRITE, PRIVATE);
  },
  *"the address space has no gap of that length"(sys) {
    return yield* sys.mmap(0, -PAGE_SIZE, READ_WRITE, PRIVATE);
  },
  *"RLIMIT_DATA is 4096 bytes, and 8192 are needed"(sys) {
    yield* sys.setrlimit(RLIMIT_DATA, { cur: PAGE_SIZE, max: PAGE_SIZE });
    return yield* sys.mmap(0, 2 * PAGE_SIZE, READ_WRITE, PRIVATE);
  },
  *"at 0x40001000, and MREMAP_MAYMOVE is not set"(sys) {
    yield* mapAt(sys, BASE);
    yield* mapAt(sys, page(1), 1, PROT_READ);
    return yield* sys.mremap(BASE, 1, 2 * PAGE_SIZE);
  },
};

for (const [reason, fail] of Object.entries(FAILURES)) {
  Deno.test(`a fault on -1 says "${reason}"`, () => {
    const report = runChecked(function* (sys) {
      yield* sys.store8(yield* fail(sys), 1);
    }, { uid: 1000 });
    assertStringIncludes(explain(report).join(" ").replace(/\s+/g, " "), reason);
  });
}
