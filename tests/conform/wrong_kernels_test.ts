// A script's `shm_open` and `sem_open` are our own helpers. Yet their cases test the kernel: for
// each, there is a slip in a kernel that makes it fail. The same goes for memfd and `mremap`.

import { assertEquals } from "@std/assert";
import {
  F_ADD_SEALS,
  F_SEAL_FUTURE_WRITE,
  F_SEAL_WRITE,
  FUTEX_PRIVATE_FLAG,
  FUTEX_WAKE,
  MAP_PRIVATE,
  MAP_SHARED,
  MFD_ALLOW_SEALING,
  MREMAP_DONTUNMAP,
  MREMAP_MAYMOVE,
  O_CLOEXEC,
  O_CREAT,
  O_EXCL,
  O_RDWR,
  O_TRUNC,
  PROT_WRITE,
} from "kernlet";
import { CASES } from "../../tools/conform/cases/mod.ts";
import { runCases } from "../../tools/conform/run_cases.ts";
import { casesNamed, replacing } from "./kit.ts";

/** A handler that changes one argument, and then does as it should. */
const changing = (index, change) => (caller, ...args) =>
  caller.original(...args.with(index, change(Number(args[index]))));

/** A handler that hides every failure. */
function* neverFailing(caller, ...args) {
  return Math.max(0, yield* caller.original(...args));
}

const SLIPS = {
  "open always creates": [
    { openat: changing(2, (flags) => flags | O_CREAT) },
    "named-shm-create named-sem-create",
  ],
  "open ignores O_EXCL": [
    { openat: changing(2, (flags) => flags & ~O_EXCL) },
    "named-shm-exclusive named-sem-exclusive named-sem-persists",
  ],
  "open ignores O_TRUNC and O_CLOEXEC": [
    { openat: changing(2, (flags) => flags & ~(O_TRUNC | O_CLOEXEC)) },
    "named-shm-truncates named-shm-close-on-exec",
  ],
  "open always allows writing": [
    { openat: changing(2, (flags) => flags | O_RDWR) },
    "named-shm-read-only",
  ],
  "open ignores the mode": [
    { openat: changing(3, () => 0o777) },
    "named-shm-owner named-shm-access named-sem-access",
  ],
  "unlink does nothing": [
    { unlinkat: () => 0 },
    "named-shm-unlink named-shm-outlives-name named-shm-stranger named-sem-unlink " +
    "named-sem-outlives-name",
  ],
  "ftruncate never makes less than two pages": [
    { ftruncate: changing(1, (size) => Math.max(size, 8192)) },
    "named-shm-size named-shm-shrinks named-shm-zeros memfd-size",
  ],
  "a shared mapping is private": [
    { mmap: changing(3, (flags) => flags & MAP_SHARED ? flags ^ MAP_SHARED | MAP_PRIVATE : flags) },
    "named-shm-shares named-shm-persists named-sem-shares named-sem-fork memfd-shares " +
    "memfd-coherent memfd-outlives-close memfd-seal-busy mremap-stays-shared mremap-file " +
    "mremap-second-view",
  ],
  "a private mapping is shared": [
    {
      mmap: changing(3, (flags) => flags & MAP_PRIVATE ? flags ^ MAP_PRIVATE | MAP_SHARED : flags),
    },
    "memfd-seal-private mremap-stays-private",
  ],
  "a futex is known by its address": [
    { futex: changing(1, (operation) => operation | FUTEX_PRIVATE_FLAG) },
    "named-sem-wakes named-sem-wakes-each named-sem-in-time",
  ],
  "a futex never sleeps": [
    { futex: (caller, ...args) => args[1] === FUTEX_WAKE ? caller.original(...args) : 0 },
    "named-sem-interrupted named-sem-times-out",
  ],
  "memfd_create has flags of its own": [
    { memfd_create: changing(1, () => MFD_ALLOW_SEALING) },
    "memfd-close-on-exec memfd-bad-flag memfd-seal-not-allowed",
  ],
  "seals are forgotten": [
    { fcntl: (caller, ...args) => args[1] === F_ADD_SEALS ? 0 : caller.original(...args) },
    "memfd-seal-adds memfd-seal-seal memfd-seal-shrink memfd-seal-grow memfd-seal-write",
  ],
  "F_SEAL_FUTURE_WRITE is F_SEAL_WRITE": [
    { fcntl: changing(2, (seals) => seals === F_SEAL_FUTURE_WRITE ? F_SEAL_WRITE : seals) },
    "memfd-seal-future",
  ],
  "mremap does nothing": [
    { mremap: (_, address) => address },
    "mremap-shrinks mremap-grows mremap-moves mremap-unmaps mremap-fixed mremap-segment",
  ],
  "mremap hides its failures": [
    { mremap: neverFailing },
    "mremap-no-room mremap-bad-arguments mremap-bad-target mremap-not-mapped",
  ],
  "mremap ignores MREMAP_DONTUNMAP": [
    { mremap: changing(3, (flags) => flags & MREMAP_DONTUNMAP ? MREMAP_MAYMOVE : flags) },
    "mremap-dont-unmap",
  ],
  "mprotect leaves pages writable": [
    { mprotect: changing(2, (protection) => protection | PROT_WRITE) },
    "mremap-keeps-protection",
  ],
};

for (const [slip, [handlers, text]] of Object.entries(SLIPS)) {
  Deno.test(`a kernel is caught if ${slip}`, () => {
    const names = text.split(" ");
    const options = { modules: [replacing(handlers)], maxSteps: 5000 };
    const failed = runCases(options, casesNamed(...names)).filter(({ verdict }) =>
      verdict === "fail"
    );
    assertEquals(failed.map(({ name }) => name).sort(), names.sort());
  });
}

Deno.test("every case on a named object is among those, and passes within their step limit", () => {
  const caught = Object.values(SLIPS).flatMap(([, text]) => text.split(" "));
  assertEquals(CASES.filter(({ name }) => name.startsWith("named-") && !caught.includes(name)), []);
  const results = runCases({ maxSteps: 5000 }, casesNamed(...caught));
  assertEquals(results.filter(({ verdict }) => verdict !== "pass"), []);
});
