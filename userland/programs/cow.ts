// Fork copies no page. Run this with --trace to see the store that does.

import {
  MAP_ANONYMOUS,
  MAP_PRIVATE,
  MAP_SHARED,
  type Operation,
  PAGE_SIZE,
  PROT_READ,
  PROT_WRITE,
  type Script,
  type Sys,
} from "kernlet";

/** After fork, a store copies a private page but not a shared one. */
export default function* (sys: Sys): ReturnType<Script> {
  const map = (type: number): Operation<number> =>
    sys.mmap(0, PAGE_SIZE, PROT_READ | PROT_WRITE, type | MAP_ANONYMOUS);
  const pages = { private: yield* map(MAP_PRIVATE), shared: yield* map(MAP_SHARED) };
  for (const page of Object.values(pages)) yield* sys.storeString(page, "the parent's");
  const child = yield* sys.fork(function* (sys) {
    for (const page of Object.values(pages)) yield* sys.storeString(page, "the child's");
  });
  yield* sys.waitpid(child);
  for (const [kind, page] of Object.entries(pages)) {
    yield* sys.print(`the ${kind} page holds ${yield* sys.loadString(page)} text`);
  }
}
