// The calls on shared memory segments.

import { IPC_INFO, IPC_PRIVATE } from "../../../mod.ts";
import { MUST } from "../c_checks.ts";
import type { Work } from "../case_process.ts";
import {
  define,
  defineCall,
  type Expression,
  type Integer,
  type Pointer,
  type Result,
  term,
} from "../expression.ts";
import { CONSTANTS, mode, PAGE } from "./constants.ts";
import { type ObjectCalls, objectCalls } from "./objects.ts";

const FIELDS = ["segsz", "nattch", "atime", "dtime", "ctime", "cpid", "lpid"] as const;

/** What segments share with the other kinds of object. */
export const segments: ObjectCalls<typeof FIELDS[number]> = objectCalls({
  noun: "segment",
  prefix: "shm",
  struct: "shmid_ds",
  fields: FIELDS,
  cFind: "(shmget)(key, 0, 0)",
  find: (sys, key) => sys.shmget(key, 0, 0),
  cControl: (id, command, status) => `shmctl(${id}, ${command}, ${status})`,
  control: (sys, id, command, status) => sys.shmctl(id, command, status),
});

/** `shmget` */
export const shmget: (key: Integer, size: Integer, flags: Integer) => Result = defineCall(
  "shmget",
  ({ sys }, key, size, flags) => sys.shmget(key, size, flags),
  segments.tracking,
);

/** `shmget`, for a private segment. */
export function newSegment(size: Integer = PAGE, bits: number = 0o600): Result {
  return shmget(CONSTANTS.IPC_PRIVATE, size, mode(bits));
}

/** `shmat` */
export const shmat: (id: Integer, address: Pointer, flags: Integer) => Pointer = define({
  type: "char *",
  c: "shmat",
  fallible: true,
  run: ({ sys }, id, address, flags) => sys.shmat(id, address, flags),
});

/** `shmdt` */
export const shmdt: (address: Pointer) => Result = defineCall(
  "shmdt",
  ({ sys }, address) => sys.shmdt(address),
);

/** A multiple of SHMLBA, with 8 SHMLBA free above it until something else is mapped. */
export const freeSpace: () => Pointer = define({
  type: "char *",
  c: "free_space",
  helper: {
    uses: [MUST, segments.tracking],
    source: `
/* A multiple of SHMLBA with 8 SHMLBA free above it: where a larger segment has just been. */
static char *free_space(void) {
  int id = MUST(shmget(IPC_PRIVATE, 9 * SHMLBA, 0600));
  char *start = (char *)MUST(shmat(id, NULL, 0));
  MUST(shmdt(start));
  return start + (SHMLBA - (unsigned long)start % SHMLBA) % SHMLBA;
}`,
  },
  *run(process): Work<number> {
    const { sys, shmlba } = process;
    const id = yield* process.must(
      "shmget(IPC_PRIVATE, 9 * SHMLBA, 0600)",
      sys.shmget(IPC_PRIVATE, 9 * shmlba, 0o600),
    );
    const start = yield* process.must("shmat(id, NULL, 0)", sys.shmat(id, 0, 0));
    yield* process.must("shmdt(start)", sys.shmdt(start));
    return Math.ceil(start / shmlba) * shmlba;
  },
});

/** An aligned address just below the end of all addresses, where no process may map. */
export const KERNEL_ADDRESS: Pointer = term(
  "char *",
  "KERNEL_ADDRESS",
  ({ shmlba }) => -16 * shmlba,
  { source: "#define KERNEL_ADDRESS ((char *)(-16 * (long)SHMLBA))" },
);

/** The lowest address that is not null. */
export const LOWEST_ADDRESS: Pointer = term("char *", "(char *)1", 1);

/** A size that a segment can have, and no address space. */
export const ENORMOUS_SIZE: Expression<"long"> = term("long", "enormous_size()", 2 ** 62, {
  source: `
static size_t enormous_size(void) {
  if (sizeof(size_t) < 8) skip("needs 64-bit sizes");
  return (size_t)-1 / 4 + 1;
}`,
});

/** How many attachments the system says that a process may have. */
export const attachmentLimit: () => Expression<"long"> = define({
  type: "long",
  c: "attachment_limit",
  helper: {
    uses: [MUST],
    source: `
/* POSIX has no way to ask. Compile with -DSHMSEG=N to say. */
static long attachment_limit(void) {
  long limit = 0;
#if defined SHMSEG
  limit = SHMSEG;
#elif defined __linux__ && defined IPC_INFO
  struct shminfo limits;
  MUST(shmctl(0, IPC_INFO, (struct shmid_ds *)&limits));
  limit = limits.shmseg;
#endif
  if (limit == 0) skip("the limit is unknown; compile with -DSHMSEG=N");
  return limit;
}`,
  },
  *run(process): Work<number> {
    const limits = { shmseg: 0 };
    yield* process.must("shmctl(0, IPC_INFO, &limits)", process.sys.shmctl(0, IPC_INFO, limits));
    return limits.shmseg;
  },
});
