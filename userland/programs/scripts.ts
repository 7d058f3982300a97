// The lessons and the utilities, by name.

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
import meet from "./meet.ts";
import readonly from "./readonly.ts";
import { belady, references } from "./references.ts";
import repair from "./repair.ts";
import ring from "./ring.ts";
import sealed from "./sealed.ts";
import sh from "./sh/mod.ts";
import share from "./share.ts";
import shmRnd from "./shm_rnd.ts";

/** Scripts by name, each with a line about it. */
export type Scripts = Readonly<Record<string, { summary: string; script: Script }>>;

/** Each shows one thing about shared memory. They are in an order to read them in. */
export const LESSONS: Scripts = {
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
export const PAGING: Scripts = {
  "references": {
    summary: "counts the page faults of a reference string; try paging",
    script: references,
  },
  "belady": { summary: "under fifo, four frames give more faults than three", script: belady },
};

/** The shell and its utilities. */
export const COMMANDS: Scripts = {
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
export const IN_BIN: Scripts = { ...LESSONS, ...COMMANDS };

/** Their scripts alone: a value for the option `utilities`. */
export const UTILITIES: Readonly<Record<string, Script>> = Object.fromEntries(
  Object.entries(IN_BIN).map(([name, { script }]) => [name, script]),
);
