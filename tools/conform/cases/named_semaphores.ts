// Named semaphores. On Linux they are a library's work, so each rule here is one that rests on the
// kernel: on its names, its shared pages or its futexes. Mere counting is left out.

import { CONSTANTS, mode, PAGE } from "../calls/constants.ts";
import { load, newPages, READ_WRITE, SHARED, store } from "../calls/memory.ts";
import {
  type Semaphore,
  semClose,
  semOpen,
  semPost,
  semTimedwait,
  semUnlink,
  semWait,
  UNUSED_SEMAPHORE_NAME,
  valueOf,
} from "../calls/named.ts";
import { awaitSleep, dropRoot, now } from "../calls/processes.ts";
import { type Case, posix } from "../case.ts";
import type { Pointer } from "../expression.ts";
import type { Steps } from "../steps.ts";
import { startPest } from "./shared_steps.ts";

const { EACCES, EEXIST, EINTR, ENOENT, ETIMEDOUT, O_CREAT, O_EXCL } = CONSTANTS;

function newSemaphore(t: Steps, value: number): { name: Pointer; semaphore: Semaphore } {
  const name = t.let("name", UNUSED_SEMAPHORE_NAME);
  return { name, semaphore: t.let("semaphore", semOpen(name, O_CREAT, mode(0o600), value)) };
}

/** Makes a semaphore that nobody has open, and gives its name. */
function closedSemaphore(t: Steps, value: number, bits: number = 0o600): Pointer {
  const name = t.let("name", UNUSED_SEMAPHORE_NAME);
  t.do(semClose(semOpen(name, O_CREAT, mode(bits), value)));
  return name;
}

const reopen = (name: Pointer): Semaphore => semOpen(name, 0, 0, 0);

/** The cases on named semaphores. */
export const NAMED_SEMAPHORE_CASES: readonly Case[] = [
  posix("named-sem-create", "A name is ENOENT to sem_open until O_CREAT has made it.", (t) => {
    const name = t.let("name", UNUSED_SEMAPHORE_NAME);
    t.fails(reopen(name), ENOENT);
    t.do(semOpen(name, O_CREAT, mode(0o600), 3));
    t.expect(valueOf(reopen(name)), "==", 3);
  }),
  posix("named-sem-exclusive", "sem_open with O_EXCL gives EEXIST if the name exists.", (t) => {
    t.fails(semOpen(closedSemaphore(t, 0), O_CREAT.or(O_EXCL), mode(0o600), 0), EEXIST);
  }),
  posix("named-sem-access", "sem_open gives EACCES if the mode does not let it write.", (t) => {
    t.do(dropRoot());
    t.fails(reopen(closedSemaphore(t, 0, 0o400)), EACCES);
  }),
  posix("named-sem-persists", "A closed semaphore keeps its value, even through O_CREAT.", (t) => {
    const { name, semaphore } = newSemaphore(t, 3);
    t.do(semPost(semaphore));
    t.do(semClose(semaphore));
    t.expect(valueOf(semOpen(name, O_CREAT, mode(0o600), 9)), "==", 4);
  }),
  posix("named-sem-shares", "Processes that open one name have one semaphore.", (t) => {
    const name = closedSemaphore(t, 1);
    t.wait(t.fork("child", () => t.do(semPost(reopen(name)))));
    t.expect(valueOf(reopen(name)), "==", 2);
  }),
  posix("named-sem-fork", "A child inherits an open semaphore, and it stays shared.", (t) => {
    const { semaphore } = newSemaphore(t, 2);
    t.wait(t.fork("child", () => t.do(semWait(semaphore))));
    t.expect(valueOf(semaphore), "==", 1);
  }),
  posix("named-sem-unlink", "sem_unlink removes the name at once, even if it is open.", (t) => {
    const name = t.let("name", UNUSED_SEMAPHORE_NAME);
    t.do(semOpen(name, O_CREAT, mode(0o600), 0));
    t.do(semUnlink(name));
    t.fails(reopen(name), ENOENT);
    t.fails(semUnlink(name), ENOENT);
  }),
  posix(
    "named-sem-outlives-name",
    "An open semaphore outlives its name, apart from a new one.",
    (t) => {
      const { name, semaphore } = newSemaphore(t, 3);
      t.do(semUnlink(name));
      t.expect(valueOf(semOpen(name, O_CREAT, mode(0o600), 9)), "==", 9);
      t.expect(valueOf(semaphore), "==", 3);
    },
  ),
  posix("named-sem-wakes", "sem_post wakes a waiter that has it at another address.", (t) => {
    const name = closedSemaphore(t, 0);
    const child = t.fork("child", () => {
      // This takes the address at which the parent will have the semaphore.
      t.do(newPages());
      t.do(semWait(reopen(name)));
    });
    t.do(awaitSleep(child));
    t.do(semPost(reopen(name)));
    t.wait(child);
  }),
  posix("named-sem-wakes-each", "Each sem_post lets one more waiter through.", (t) => {
    const { semaphore } = newSemaphore(t, 0);
    const through = t.let("through", newPages(PAGE, READ_WRITE, SHARED));
    const children = ["first", "second"].map((name) =>
      t.fork(name, () => {
        t.do(semWait(semaphore));
        t.do(store(through, load(through).plus(1)));
      })
    );
    for (const child of children) t.do(awaitSleep(child));
    for (const posts of [0, 1]) {
      t.expect(load(through), "==", posts);
      t.do(semPost(semaphore));
      t.await(load(through), posts + 1);
    }
    for (const child of children) t.wait(child);
  }),
  posix("named-sem-interrupted", "Without SA_RESTART, a handler ends sem_wait with EINTR.", (t) => {
    const { semaphore } = newSemaphore(t, 0);
    startPest(t, undefined, 0);
    t.fails(semWait(semaphore), EINTR);
  }),
  posix("named-sem-times-out", "sem_timedwait gives ETIMEDOUT when its time has come.", (t) => {
    const { semaphore } = newSemaphore(t, 0);
    const start = t.let("start", now());
    t.fails(semTimedwait(semaphore, start.plus(2)), ETIMEDOUT);
    // The clock that `time` reads may lag by a tick.
    t.expect(now(), ">=", start.plus(1));
  }),
  posix("named-sem-in-time", "A sem_post before the deadline ends sem_timedwait.", (t) => {
    const { semaphore } = newSemaphore(t, 0);
    const child = t.fork("child", () => t.do(semTimedwait(semaphore, now().plus(20))));
    t.do(awaitSleep(child));
    t.do(semPost(semaphore));
    t.wait(child);
  }),
];
