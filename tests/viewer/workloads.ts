// Runs that are too large for a page in one way or another.

import { IPC_PRIVATE, MAP_ANONYMOUS, MAP_PRIVATE, PAGE_SIZE, PROT_READ, PROT_WRITE } from "kernlet";
import { PROGRAMS } from "../../userland/programs/mod.ts";

/** Calls, with all of the `readonly` program halfway through them. */
export const manyCalls = (count) =>
  function* (sys) {
    for (let call = 0; call < count; call++) {
      if (call === count / 2) yield* PROGRAMS.readonly.script(sys);
      yield* sys.getpid();
    }
  };

/** Touches pages one by one, and then stores to address 0. */
export const manyPages = (count) =>
  function* (sys) {
    const flags = MAP_PRIVATE | MAP_ANONYMOUS;
    const start = yield* sys.mmap(0, count * PAGE_SIZE, PROT_READ | PROT_WRITE, flags);
    for (let page = 0; page < count; page++) yield* sys.store8(start + page * PAGE_SIZE, 1);
    yield* sys.store8(0, 1);
  };

/** Children that each touch one segment and wait for ever, as their parent then does. */
export const manyProcesses = (count) =>
  function* (sys) {
    const address = yield* sys.shmat(yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600), 0, 0);
    for (let child = 0; child < count; child++) {
      yield* sys.fork(function* (sys) {
        yield* sys.store8(address, 1);
        yield* sys.pause();
      });
    }
    yield* sys.pause();
  };

/** Stores to one segment, again and again. */
export const manyAccesses = (count) =>
  function* (sys) {
    const address = yield* sys.shmat(yield* sys.shmget(IPC_PRIVATE, PAGE_SIZE, 0o600), 0, 0);
    for (let store = 0; store < count; store++) yield* sys.store32(address, store);
  };

/** Goes round 64 pages, and stores to each. It is meant for fewer resident pages than that. */
export const thrashing = (count) =>
  function* (sys) {
    const start = yield* sys.mmap(
      0,
      64 * PAGE_SIZE,
      PROT_READ | PROT_WRITE,
      MAP_PRIVATE | MAP_ANONYMOUS,
    );
    for (let store = 0; store < count; store++) {
      yield* sys.store32(start + store % 64 * PAGE_SIZE + 4 * (store >> 6) % PAGE_SIZE, store);
    }
  };
