// Semaphores: their values, waiting, and SEM_UNDO.

import { CONSTANTS, mode } from "../calls/constants.ts";
import { awaitSleep, execIdle, getpid, now } from "../calls/processes.ts";
import {
  fromGetAll,
  newSet,
  semctl,
  semget,
  semop,
  setAll,
  sets,
  setValue,
} from "../calls/semaphores.ts";
import { kill } from "../calls/signals.ts";
import { type Case, linux, posix } from "../case.ts";
import type { Result } from "../expression.ts";
import type { Steps } from "../steps.ts";
import { expectSince, startPest } from "./shared_steps.ts";

const { EAGAIN, EFBIG, EIDRM, EINTR, EINVAL, ERANGE, GETNCNT, GETPID, GETVAL, GETZCNT } = CONSTANTS;
const { IPC_CREAT, IPC_NOWAIT, SEM_UNDO, SIGKILL } = CONSTANTS;

/** Makes a set with these values. */
function setOf(t: Steps, ...values: number[]): Result {
  const id = t.let("id", newSet(values.length));
  t.do(setAll(id, ...values));
  return id;
}

function expectValues(t: Steps, id: Result, ...values: number[]): void {
  values.forEach((value, number) => t.expect(semctl(id, number, GETVAL), "==", value));
}

/** The cases on semaphores. */
export const SEMAPHORE_CASES: readonly Case[] = [
  posix("semget-status", "A new set has its number of semaphores, and no sem_otime.", (t) => {
    const { nsems, otime } = sets.status(t.let("id", newSet(3)));
    t.expect(nsems, "==", 3);
    t.expect(otime, "==", 0);
  }),
  linux("semget-zeros", "New semaphores are zero.", (t) => {
    expectValues(t, t.let("id", newSet(2)), 0, 0);
  }),
  posix("semget-count", "semget gives EINVAL for no semaphores, or more than a set has.", (t) => {
    t.fails(newSet(0), EINVAL);
    const key = t.let("key", sets.unusedKey());
    t.do(semget(key, 2, IPC_CREAT.or(mode(0o600))));
    t.fails(semget(key, 3, 0), EINVAL);
  }),
  posix("semctl-values", "SETVAL sets one semaphore, and SETALL and GETALL reach all.", (t) => {
    const id = setOf(t, 4, 5, 6);
    t.do(setValue(id, 1, 9));
    [4, 9, 6].forEach((value, number) => t.expect(fromGetAll(id, number), "==", value));
  }),
  posix("semctl-bad-number", "semctl gives EINVAL for a semaphore that the set lacks.", (t) => {
    t.fails(semctl(t.let("id", newSet(2)), 2, GETVAL), EINVAL);
  }),
  linux("sem-range", "A value above 32767 is ERANGE, for SETVAL and for semop.", (t) => {
    const id = setOf(t, 0, 32767);
    t.fails(setValue(id, 0, 32768), ERANGE);
    t.fails(semop(id, [0, 1], [1, 1]), ERANGE);
    expectValues(t, id, 0, 32767);
  }),
  posix("semop-adds", "semop adds to a semaphore, and takes from one that has enough.", (t) => {
    const id = setOf(t, 1, 5);
    t.do(semop(id, [0, 2], [1, -5]));
    expectValues(t, id, 3, 0);
  }),
  posix("semop-status", "semop sets sempid and sem_otime.", (t) => {
    const id = setOf(t, 0);
    const start = t.let("start", now());
    const child = t.fork("child", () => t.do(semop(id, [0, 1])));
    t.wait(child);
    t.expect(semctl(id, 0, GETPID), "==", child);
    expectSince(t, sets.status(id).otime, start);
  }),
  posix("semop-no-wait", "Under IPC_NOWAIT, an operation that would wait gives EAGAIN.", (t) => {
    const id = setOf(t, 1);
    t.fails(semop(id, [0, -2, IPC_NOWAIT]), EAGAIN);
    t.fails(semop(id, [0, 0, IPC_NOWAIT]), EAGAIN);
  }),
  posix("semop-bad-number", "semop gives EFBIG for a semaphore that the set lacks.", (t) => {
    t.fails(semop(setOf(t, 0, 0), [2, 1]), EFBIG);
  }),
  posix("semop-all-or-none", "The operations of one semop apply all, or none.", (t) => {
    const id = setOf(t, 5, 0);
    t.fails(semop(id, [0, -1], [1, -1, IPC_NOWAIT]), EAGAIN);
    expectValues(t, id, 5, 0);
  }),
  linux("semop-in-order", "The operations of one semop apply in the array's order.", (t) => {
    const id = setOf(t, 0);
    t.do(semop(id, [0, 1], [0, -1, IPC_NOWAIT]));
    t.fails(semop(id, [0, -1, IPC_NOWAIT], [0, 1]), EAGAIN);
  }),
  posix("semop-waits", "A semop waits, counted in semncnt, until there is enough.", (t) => {
    const id = setOf(t, 0);
    const child = t.fork("child", () => t.do(semop(id, [0, -2])));
    t.await(semctl(id, 0, GETNCNT), 1);
    t.do(semop(id, [0, 1]));
    expectValues(t, id, 1);
    t.do(semop(id, [0, 1]));
    t.wait(child);
    expectValues(t, id, 0);
    t.expect(semctl(id, 0, GETNCNT), "==", 0);
  }),
  posix("semop-waits-for-zero", "An operation of 0 waits, counted in semzcnt, for zero.", (t) => {
    const id = setOf(t, 1);
    const child = t.fork("child", () => t.do(semop(id, [0, 0])));
    t.await(semctl(id, 0, GETZCNT), 1);
    t.do(semop(id, [0, -1]));
    t.wait(child);
  }),
  posix("semop-waits-empty-handed", "A waiting semop holds none of what it asks for.", (t) => {
    const id = setOf(t, 1, 0);
    const child = t.fork("child", () => t.do(semop(id, [0, -1], [1, -1])));
    t.await(semctl(id, 1, GETNCNT), 1);
    expectValues(t, id, 1, 0);
    t.do(semop(id, [1, 1]));
    t.wait(child);
    expectValues(t, id, 0, 0);
  }),
  linux("semctl-wakes", "SETVAL wakes a semop that it makes possible.", (t) => {
    const id = setOf(t, 0);
    const child = t.fork("child", () => t.do(semop(id, [0, -1])));
    t.await(semctl(id, 0, GETNCNT), 1);
    t.do(setValue(id, 0, 1));
    t.wait(child);
  }),
  posix("semop-removed", "Removing a set ends a waiting semop with EIDRM.", (t) => {
    const id = setOf(t, 0);
    const child = t.fork("child", () => t.fails(semop(id, [0, -1]), EIDRM));
    t.await(semctl(id, 0, GETNCNT), 1);
    t.do(sets.remove(id));
    t.wait(child);
  }),
  linux("semop-interrupted", "A handler ends semop with EINTR, even under SA_RESTART.", (t) => {
    const id = setOf(t, 0);
    startPest(t);
    t.fails(semop(id, [0, -1]), EINTR);
    t.expect(semctl(id, 0, GETNCNT), "==", 0);
  }),
  linux("wait-restarts", "Unlike the IPC calls, waitpid restarts under SA_RESTART.", (t) => {
    t.wait(startPest(t, 50));
  }),
  posix(
    "sem-undo-exit",
    "Exit takes back the operations made with SEM_UNDO, and no others.",
    (t) => {
      const id = setOf(t, 3, 3, 3);
      t.wait(t.fork("child", () => t.do(semop(id, [0, -2, SEM_UNDO], [1, 2, SEM_UNDO], [2, -2]))));
      expectValues(t, id, 3, 3, 1);
    },
  ),
  posix("sem-undo-death", "SEM_UNDO is applied when a signal ends the process.", (t) => {
    const id = setOf(t, 3);
    const child = t.fork("child", () => {
      t.do(semop(id, [0, -2, SEM_UNDO]));
      t.do(kill(getpid(), SIGKILL));
    });
    t.wait(child, SIGKILL);
    expectValues(t, id, 3);
  }),
  posix("sem-undo-fork", "A child does not inherit SEM_UNDO adjustments.", (t) => {
    const id = setOf(t, 3);
    t.do(semop(id, [0, -2, SEM_UNDO]));
    t.wait(t.fork("child", () => {}));
    expectValues(t, id, 1);
  }),
  posix("sem-undo-exec", "SEM_UNDO adjustments outlive exec.", (t) => {
    const id = setOf(t, 1);
    const child = t.fork("child", () => {
      t.do(semop(id, [0, -1, SEM_UNDO]));
      t.do(execIdle());
    });
    t.do(awaitSleep(child));
    const held = t.let("held", semctl(id, 0, GETVAL));
    t.do(kill(child, SIGKILL));
    t.wait(child, SIGKILL);
    t.expect(held, "==", 0);
    expectValues(t, id, 1);
  }),
  posix("sem-undo-setval", "SETVAL clears a semaphore's SEM_UNDO adjustments.", (t) => {
    const id = setOf(t, 0, 0);
    t.wait(t.fork("child", () => {
      t.do(semop(id, [0, 5, SEM_UNDO], [1, 5, SEM_UNDO]));
      t.do(setValue(id, 0, 9));
    }));
    expectValues(t, id, 9, 0);
  }),
  linux("sem-undo-floor", "A SEM_UNDO adjustment stops at zero.", (t) => {
    const id = setOf(t, 0);
    t.wait(t.fork("child", () => t.do(semop(id, [0, 5, SEM_UNDO], [0, -3]))));
    expectValues(t, id, 0);
  }),
];
