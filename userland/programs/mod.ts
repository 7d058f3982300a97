// The bundled programs. Each imports only the public API, as a user's own would.

import type { Script } from "kernlet";
import cat from "./bin/cat.ts";
import cp from "./bin/cp.ts";
import echo from "./bin/echo.ts";
import fail from "./bin/false.ts";
import free from "./bin/free.ts";
import grep from "./bin/grep.ts";
import ipcrm from "./bin/ipcrm.ts";
import ipcs from "./bin/ipcs.ts";
import kill from "./bin/kill.ts";
import ls from "./bin/ls.ts";
import mkdir from "./bin/mkdir.ts";
import pmap from "./bin/pmap.ts";
import ps from "./bin/ps.ts";
import rm from "./bin/rm.ts";
import sleep from "./bin/sleep.ts";
import succeed from "./bin/true.ts";
import wc from "./bin/wc.ts";
import cow from "./cow.ts";
import eacces from "./eacces.ts";
import einval from "./einval.ts";
import emfile from "./emfile.ts";
import enomem from "./enomem.ts";
import { GALLERY } from "./gallery/mod.ts";
import login from "./login.ts";
import meet from "./meet.ts";
import readonly from "./readonly.ts";
import { belady, references } from "./references.ts";
import repair from "./repair.ts";
import ring from "./ring.ts";
import sealed from "./sealed.ts";
import sh from "./sh/mod.ts";
import share from "./share.ts";
import shmRnd from "./shm_rnd.ts";

type Scripts = Readonly<Record<string, { summary: string; script: Script }>>;

/** Each shows one thing about shared memory. They are in an order to read them in. */
const LESSONS: Scripts = {
  "share": { summary: "two processes see one segment at different addresses", script: share },
  "readonly": {
    summary: "a store to a read-only attachment is a protection fault",
    script: readonly,
  },
  "shm-rnd": { summary: "SHM_RND rounds an address down to SHMLBA", script: shmRnd },
  "eacces": { summary: "shmat needs the permissions that it asks for", script: eacces },
  "einval": { summary: "shmat refuses a bad address or a stale id", script: einval },
  "emfile": { summary: "a process has at most shmseg attachments", script: emfile },
  "enomem": { summary: "shmat needs address space, and RLIMIT_AS bounds it", script: enomem },
  "cow": { summary: "after fork, a store copies a private page but not a shared one", script: cow },
  "repair": {
    summary: "a SIGSEGV handler calls mprotect, and the store runs again",
    script: repair,
  },
  "ring": {
    summary: "a producer and a consumer share a ring, counted by semaphores",
    script: ring,
  },
  "meet": {
    summary: "a server and a client meet by key as different users; needs --uid 0",
    script: meet,
  },
  "sealed": {
    summary: "a sealed memfd is passed over a socket, and nobody can write to it",
    script: sealed,
  },
};

/** Each is to be run with `--resident`, or by `kernlet paging`. */
const PAGING: Scripts = {
  "references": {
    summary: "counts the page faults of a reference string; try paging",
    script: references,
  },
  "belady": { summary: "under fifo, four frames give more faults than three", script: belady },
};

const COMMANDS: Scripts = {
  "sh": { summary: "the shell", script: sh },
  "ls": { summary: "lists files", script: ls },
  "cat": { summary: "copies files to standard output", script: cat },
  "echo": { summary: "prints its arguments", script: echo },
  "grep": { summary: "prints the lines that match a pattern", script: grep },
  "wc": { summary: "counts lines, words and bytes", script: wc },
  "cp": { summary: "copies files", script: cp },
  "rm": { summary: "removes files", script: rm },
  "mkdir": { summary: "makes folders", script: mkdir },
  "sleep": { summary: "waits", script: sleep },
  "true": { summary: "succeeds", script: succeed },
  "false": { summary: "fails", script: fail },
  "kill": { summary: "sends a signal", script: kill },
  "ps": { summary: "lists processes", script: ps },
  "pmap": { summary: "shows a process's mappings", script: pmap },
  "free": { summary: "shows how much memory is used", script: free },
  "ipcs": { summary: "lists IPC objects", script: ipcs },
  "ipcrm": { summary: "removes IPC objects by id or key", script: ipcrm },
};

/** The programs that the command puts in `/bin`, by name. */
const IN_BIN: Scripts = { ...LESSONS, ...COMMANDS };

/** Their scripts alone: a value for the option `utilities`. */
export const UTILITIES: Readonly<Record<string, Script>> = Object.fromEntries(
  Object.entries(IN_BIN).map(([name, { script }]) => [name, script]),
);

/** The name of the program that starts `/bin/sh`. No user's program is likely to have had it. */
export const LOGIN = "kernlet sh";

/** All the bundled scripts. */
export const PROGRAMS: Scripts = {
  ...IN_BIN,
  ...PAGING,
  ...GALLERY,
  [LOGIN]: { summary: "starts /bin/sh", script: login },
};

/**
 * Whether a user's file or folder of this name goes before the bundled program. The first release
 * bundled no `cat` or `sh`, so `kernlet run cat` has always meant the user's own.
 */
export function yieldsToFile(name: string): boolean {
  return Object.hasOwn({ ...COMMANDS, ...PAGING }, name) && name !== "ipcs" && name !== "ipcrm";
}

/** A bundled program in C. It needs a riscv64 compiler. */
function inC(
  file: string,
  summary: string,
  ...flags: string[]
): { summary: string; source: URL; flags: string[] } {
  return { summary, source: new URL(`./c/${file}`, import.meta.url), flags };
}

/** The bundled C programs by name. */
export const C_PROGRAMS: Readonly<Record<string, ReturnType<typeof inC>>> = {
  "c-lost-update": inC("lost_update.c", "bug: two increments can count as one; try explore"),
  "c-lost-update-fixed": inC("lost_update.c", "its correct twin", "-DFIXED"),
  "c-unchecked-shmat": inC("unchecked_shmat.c", "bug: a failed shmat goes unnoticed; try sweep"),
  "c-unchecked-shmat-fixed": inC("unchecked_shmat.c", "its correct twin", "-DFIXED"),
  "c-unchecked-malloc": inC("unchecked_malloc.c", "bug: a failed malloc goes unnoticed; try sweep"),
  "c-unchecked-malloc-fixed": inC("unchecked_malloc.c", "its correct twin", "-DFIXED"),
  "c-stripped-malloc": inC("unchecked_malloc.c", "bug: the same, with no symbols; try sweep", "-s"),
  "c-stripped-malloc-fixed": inC("unchecked_malloc.c", "its correct twin", "-s", "-DFIXED"),
  "c-stored-pointer": inC("stored_pointer.c", "bug: a segment holds a pointer; try sweep --faults"),
  "c-stored-pointer-fixed": inC("stored_pointer.c", "its correct twin", "-DFIXED"),
  "c-threads": inC("threads.c", "threads share a queue, with a mutex and condition variables"),
  "c-floats": inC("floats.c", "floating point in each rounding mode"),
};

/** Every bundled program, under the headings of `kernlet list`. */
export const GROUPS: Readonly<Record<string, Readonly<Record<string, { summary: string }>>>> = {
  "Lessons in shared memory": LESSONS,
  "Lessons in paging": PAGING,
  "Bugs to find, and their fixes": GALLERY,
  "In C, for which a riscv64 compiler is needed": C_PROGRAMS,
  "The shell and its utilities": COMMANDS,
};
