// POSIX shared memory and named semaphores. A C program calls its libc's. A script does what a libc
// for Linux does, as `kit/named.h` does too: each object is a file in /dev/shm, and a semaphore is
// a word of its file, mapped shared, on which a futex sleeps.

import {
  EAGAIN,
  EEXIST,
  FUTEX_BITSET_MATCH_ANY,
  FUTEX_CLOCK_REALTIME,
  FUTEX_WAIT_BITSET,
  FUTEX_WAKE,
  MAP_SHARED,
  O_CREAT,
  O_EXCL,
  O_RDWR,
  PROT_READ,
  PROT_WRITE,
  type Sys,
  type Timespec,
} from "../../../mod.ts";
import { AT_END, MUST } from "../c_checks.ts";
import type { CHelper } from "../c_helper.ts";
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

/** An open named semaphore. */
export type Semaphore = Expression<"sem_t *">;

const WORD_SIZE = 4;

const NAME_OF: CHelper = {
  source: `
static char *name_of(long number) {
  static char name[32];
  snprintf(name, sizeof name, "/conform-%ld", number);
  return name;
}`,
};

/** A script has its machine to itself, so any name is unused. There, a name is just its number. */
function unusedName(prefix: "shm" | "sem", isTaken: string): Pointer {
  return term("char *", `unused_${prefix}_name()`, 1, {
    uses: [AT_END, NAME_OF],
    source: `
/* A name that nothing has. Whatever has it at the end is removed. */
static char *unused_${prefix}_name(void) {
  long number = getpid();
  while (${isTaken} || errno == EACCES) number += 1L << 22; /* above every pid */
  at_end(remove_${prefix}_name, number);
  return name_of(number);
}`,
    removal: { name: `remove_${prefix}_name`, statement: `${prefix}_unlink(name_of(value));` },
  });
}

const memoryName = (number: number): string => `/conform-${number}`;
const semaphoreFile = (number: number): string => `/sem.conform-${number}`;

/** A name that no shared memory object has. A case can have one name. */
export const UNUSED_MEMORY_NAME: Pointer = unusedName(
  "shm",
  "shm_open(name_of(number), O_RDONLY, 0) != -1",
);

/** A name that no semaphore has. A case can have one name. */
export const UNUSED_SEMAPHORE_NAME: Pointer = unusedName(
  "sem",
  "sem_open(name_of(number), 0, 0, 0) != SEM_FAILED",
);

/** `shm_open` */
export const shmOpen: (name: Pointer, flags: Integer, mode: Integer) => Result = defineCall(
  "shm_open",
  ({ sys }, name, flags, mode) => sys.shm_open(memoryName(name), flags, mode),
);

/** `shm_unlink` */
export const shmUnlink: (name: Pointer) => Result = defineCall(
  "shm_unlink",
  ({ sys }, name) => sys.shm_unlink(memoryName(name)),
);

/** `sem_open` */
export const semOpen: (name: Pointer, flags: Integer, mode: Integer, value: Integer) => Semaphore =
  define({
    type: "sem_t *",
    c: "open_semaphore",
    fallible: true,
    helper: {
      source: `
/* sem_open, but failing with -1 as other calls do. */
static sem_t *open_semaphore(const char *name, int flags, mode_t mode, unsigned value) {
  sem_t *semaphore = sem_open(name, flags, mode, value);
  return semaphore == SEM_FAILED ? (sem_t *)-1 : semaphore;
}`,
    },
    run: ({ sys }, name, flags, mode, value) =>
      openWord(sys, semaphoreFile(name), flags, mode, value),
  });

/** No case opens a semaphore while another process makes it, so making one need not be atomic. */
function* openWord(
  sys: Sys,
  name: string,
  flags: number,
  mode: number,
  value: number,
): Work<number> {
  let file = flags & O_CREAT ? yield* sys.shm_open(name, O_RDWR | O_CREAT | O_EXCL, mode) : -1;
  const isNew = file !== -1;
  if (!(flags & O_CREAT) || (!isNew && sys.errno === EEXIST && !(flags & O_EXCL))) {
    file = yield* sys.shm_open(name, O_RDWR);
  }
  if (file === -1 || (isNew && (yield* sys.ftruncate(file, WORD_SIZE)) === -1)) return -1;
  const word = yield* sys.mmap(0, WORD_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  yield* sys.close(file);
  if (isNew && word !== -1) yield* sys.atomicStore32(word, value);
  return word;
}

/** `sem_unlink` */
export const semUnlink: (name: Pointer) => Result = defineCall(
  "sem_unlink",
  ({ sys }, name) => sys.shm_unlink(semaphoreFile(name)),
);

/** `sem_close` */
export const semClose: (semaphore: Semaphore) => Result = defineCall(
  "sem_close",
  ({ sys }, word) => sys.munmap(word, WORD_SIZE),
);

/** `sem_wait` */
export const semWait: (semaphore: Semaphore) => Result = defineCall(
  "sem_wait",
  ({ sys }, word) => lowerWord(sys, word),
);

/** `sem_timedwait`, until a whole second of the real-time clock. */
export const semTimedwait: (semaphore: Semaphore, second: Integer) => Result = defineCall(
  (semaphore, second) => `sem_timedwait(${semaphore}, &(struct timespec){.tv_sec = ${second}})`,
  ({ sys }, word, sec) => lowerWord(sys, word, { sec, nsec: 0 }),
);

function* lowerWord(sys: Sys, word: number, deadline?: Timespec): Work<number> {
  const wait = FUTEX_WAIT_BITSET | FUTEX_CLOCK_REALTIME;
  for (;;) {
    const value = yield* sys.atomicLoad32(word);
    if (value === 0) {
      const result = yield* sys.futex(word, wait, 0, deadline, 0, FUTEX_BITSET_MATCH_ANY);
      if (result === -1 && sys.errno !== EAGAIN) return -1;
    } else if ((yield* sys.compareExchange32(word, value, value - 1)) === value) return 0;
  }
}

/** `sem_post` */
export const semPost: (semaphore: Semaphore) => Result = defineCall(
  "sem_post",
  function* ({ sys }, word) {
    yield* sys.fetchAdd32(word, 1);
    return Math.min(yield* sys.futex(word, FUTEX_WAKE, 1), 0);
  },
);

/** What `sem_getvalue` gives. It must succeed. */
export const valueOf: (semaphore: Semaphore) => Result = define({
  type: "int",
  c: "value_of",
  helper: {
    uses: [MUST],
    source: `
static int value_of(sem_t *semaphore) {
  int value = -1;
  MUST(sem_getvalue(semaphore, &value));
  return value;
}`,
  },
  run: ({ sys }, word) => sys.atomicLoad32(word),
});
