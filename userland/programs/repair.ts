// A fault need not be fatal: when its handler returns, the access is tried once more.

import {
  MAP_ANONYMOUS,
  MAP_PRIVATE,
  PAGE_SIZE,
  PROT_READ,
  PROT_WRITE,
  type Script,
  SEGV_ACCERR,
  SIGSEGV,
  type Sys,
} from "kernlet";

/** A SIGSEGV handler calls mprotect, and the store runs again. */
export default function* (sys: Sys): ReturnType<Script> {
  const page = yield* sys.mmap(0, PAGE_SIZE, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS);
  yield* sys.sigaction(SIGSEGV, {
    *handler(sys, { code, addr }): Generator<unknown, void> {
      const why = code === SEGV_ACCERR ? "SEGV_ACCERR" : "SEGV_MAPERR";
      yield* sys.print(`${why} at offset ${addr - page}; making the page writable`);
      yield* sys.mprotect(page, PAGE_SIZE, PROT_READ | PROT_WRITE);
    },
  });
  yield* sys.store32(page + 8, 42);
  yield* sys.print(`read back ${yield* sys.load32(page + 8)}`);
}
