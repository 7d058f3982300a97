// A sequence is plain data that two players understand: `player.c` on Linux and `play_kernlet.ts`.
// Each answers every step with one line, in the order the steps finish:
//
//   = RESULT [NAME=VALUE ...]    it worked
//   errno NUMBER                 it failed
//   fault CODE ADDRESS           it raised SIGSEGV; for SIGBUS the line starts with `bus`

import { PAGE_SIZE } from "kernlet";

/** The size of the arena, where sequences place their mappings. */
export const ARENA_PAGES = 16;
/** Free on both kernels. It straddles a 1 GiB line, so it needs two branches of the page table. */
export const ARENA = 2 ** 33 - ARENA_PAGES / 2 * PAGE_SIZE;
/**
 * The two kernels pick different addresses, so this page stands for the first page of the mapping
 * that was picked last. Before the first pick, and after its `shmdt`, it is just an unmapped page.
 */
export const PICKED = 2 ** 32;
/** As the buffer of `shmctl` or `mincore`: one of the player's own, whose contents it reports. */
export const OWN_BUFFER = 1;
/** Who plays a sequence that does not start as root. */
export const PLAIN_USER = 1000;

/** The names of each step's arguments. They decide how a value is printed. */
export const CALLS = {
  shmget: ["key", "size", "getFlags"],
  shmat: ["id", "address", "attachFlags"],
  shmdt: ["address"],
  shmctl: ["id", "command", "buffer"],
  ipc_set: ["id", "uid", "gid", "mode"],
  mmap: ["address", "size", "protection", "mapFlags"],
  munmap: ["address", "size"],
  mprotect: ["address", "size", "protection"],
  mremap: ["address", "size", "size", "remapFlags", "address"],
  madvise: ["address", "size", "advice"],
  msync: ["address", "size", "mode"],
  mincore: ["address", "size", "buffer"],
  mlock: ["address", "size"],
  mlock2: ["address", "size", "mode"],
  munlock: ["address", "size"],
  mlockall: ["lockFlags"],
  munlockall: [],
  membarrier: ["action", "mode"],
  setrlimit: ["resource", "size", "size"],
  load: ["address", "width"],
  store: ["address", "width", "value"],
  checksum: ["address"],
  setresuid: ["uid", "uid", "uid"],
  setresgid: ["gid", "gid", "gid"],
  setuid: ["uid"],
  setgid: ["gid"],
  setgroups: ["count", "gid"],
  semget: ["key", "count", "getFlags"],
  semop: ["id", "address", "count"],
  semtimedop: ["id", "address", "count", "address"],
  semctl: ["id", "number", "action", "address"],
  msgget: ["key", "getFlags"],
  msgsnd: ["id", "address", "size", "mode"],
  msgrcv: ["id", "address", "size", "type", "mode"],
  msgctl: ["id", "action", "address"],
  pipe2: ["address", "mode"],
  ppoll: ["address", "count", "address", "address", "size"],
  openat: ["folder", "address", "mode", "mode"],
  unlinkat: ["folder", "address", "mode"],
  renameat2: ["folder", "address", "folder", "address", "mode"],
  read: ["descriptor", "address", "size"],
  write: ["descriptor", "address", "size"],
  pread64: ["descriptor", "address", "size", "offset"],
  pwrite64: ["descriptor", "address", "size", "offset"],
  lseek: ["descriptor", "offset", "whence"],
  ftruncate: ["descriptor", "offset"],
  close: ["descriptor"],
  dup: ["descriptor"],
  dup3: ["descriptor", "descriptor", "mode"],
  fcntl: ["descriptor", "action", "number"],
  mmap_file: ["address", "size", "protection", "mapFlags", "descriptor", "offset"],
  fork: [],
} as const;

/** One call or access. */
export interface Step {
  call: keyof typeof CALLS;
  args: number[];
  /** For `fork`: what the child plays while its parent waits. */
  child?: Step[];
}

/** A step with no child. */
export function step(call: Step["call"], ...args: number[]): Step {
  return { call, args };
}

/** What one fresh process plays in one fresh IPC namespace and one empty folder. */
export interface Sequence {
  /** Whether it starts as root, or else as `PLAIN_USER`. */
  root: boolean;
  limits: Record<string, number>;
  steps: Step[];
}

/** The steps in the order of their answers: a `fork` comes after its child's steps. */
export function inAnswerOrder(steps: Step[]): Step[] {
  return steps.flatMap((step) => [...inAnswerOrder(step.child ?? []), step]);
}
