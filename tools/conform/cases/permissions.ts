// Who may use an object: its owner and creator, then their groups, then the others.

import { CONSTANTS, mode, NULL, PAGE } from "../calls/constants.ts";
import { become, CREATOR, dropRoot, joinGroup, OWNER, STRANGER } from "../calls/processes.ts";
import { msgrcv, msgsnd, newQueue } from "../calls/queues.ts";
import { newSegment, segments, shmat } from "../calls/segments.ts";
import { newSet, semctl, semop, setValue } from "../calls/semaphores.ts";
import { type Case, linux, posix } from "../case.ts";
import type { Result } from "../expression.ts";
import type { Steps } from "../steps.ts";

const { EACCES, GETVAL, IPC_NOWAIT, SHM_EXEC, SHM_RDONLY } = CONSTANTS;

/** Makes a segment as `CREATOR`, and gives it to `OWNER` with a mode. */
function givenAway(t: Steps, name: string, bits: number): Result {
  t.do(become(CREATOR, CREATOR));
  const id = t.let(name, newSegment());
  t.do(segments.setPermissions(id, OWNER, OWNER, mode(bits)));
  return id;
}

/** The steps that show a caller to be judged by `bits` of the mode, and by no others. */
function judgedBy(bits: number, uid: Result, gid: Result): (t: Steps) => void {
  return (t) => {
    const allowed = givenAway(t, "allowed", bits);
    const denied = givenAway(t, "denied", 0o666 & ~bits);
    t.do(become(uid, gid));
    t.do(shmat(allowed, NULL, 0));
    t.fails(shmat(denied, NULL, SHM_RDONLY), EACCES);
  };
}

/** The cases on permissions. */
export const PERMISSION_CASES: readonly Case[] = [
  posix("shmat-read-suffices", "SHM_RDONLY needs no more than read permission.", (t) => {
    t.do(dropRoot());
    t.do(shmat(t.let("id", newSegment(PAGE, 0o400)), NULL, SHM_RDONLY));
  }),
  posix("shmat-needs-read", "Without read permission, shmat gives EACCES.", (t) => {
    t.do(dropRoot());
    const id = t.let("id", newSegment(PAGE, 0o200));
    t.fails(shmat(id, NULL, SHM_RDONLY), EACCES);
    t.fails(shmat(id, NULL, 0), EACCES);
  }),
  posix("shmat-needs-write", "Without write permission or SHM_RDONLY, shmat gives EACCES.", (t) => {
    t.do(dropRoot());
    t.fails(shmat(t.let("id", newSegment(PAGE, 0o400)), NULL, 0), EACCES);
  }),
  linux("shmat-needs-execute", "SHM_EXEC needs execute permission.", (t) => {
    t.do(dropRoot());
    t.fails(shmat(newSegment(PAGE, 0o600), NULL, SHM_EXEC), EACCES);
    t.do(shmat(newSegment(PAGE, 0o700), NULL, SHM_EXEC));
  }),
  posix(
    "shmat-as-owner",
    "The owner is judged by the user bits alone.",
    judgedBy(0o600, OWNER, OWNER),
  ),
  posix(
    "shmat-as-creator",
    "The creator is judged by the user bits alone.",
    judgedBy(0o600, CREATOR, CREATOR),
  ),
  posix(
    "shmat-as-owner-group",
    "A member of the owner's group is judged by the group bits alone.",
    judgedBy(0o060, STRANGER, OWNER),
  ),
  posix(
    "shmat-as-creator-group",
    "A member of the creator's group is judged by the group bits alone.",
    judgedBy(0o060, STRANGER, CREATOR),
  ),
  posix(
    "shmat-as-other",
    "Anyone else is judged by the bits for others alone.",
    judgedBy(0o006, STRANGER, STRANGER),
  ),
  linux("shmat-as-extra-group", "A supplementary group counts as the effective one does.", (t) => {
    t.do(become(0, OWNER));
    t.do(joinGroup(OWNER));
    judgedBy(0o060, STRANGER, STRANGER)(t);
  }),
  linux("shmat-as-root", "Effective uid 0 may attach a segment of any mode.", (t) => {
    const id = givenAway(t, "id", 0);
    t.do(become(0, 0));
    t.do(shmat(id, NULL, 0));
  }),
  posix("shmctl-owner-removes", "The owner and the creator may remove, in any mode.", (t) => {
    const [first, second] = [givenAway(t, "first", 0), givenAway(t, "second", 0)];
    t.do(segments.remove(first));
    t.do(become(OWNER, OWNER));
    t.do(segments.remove(second));
  }),
  posix("semop-needs-alter", "Changing a semaphore needs alter permission.", (t) => {
    t.do(dropRoot());
    const id = t.let("id", newSet(1, 0o400));
    t.fails(semop(id, [0, 1]), EACCES);
    t.fails(setValue(id, 0, 1), EACCES);
  }),
  posix("semop-needs-read", "Reading a semaphore or awaiting zero needs read permission.", (t) => {
    t.do(dropRoot());
    const id = t.let("id", newSet(1, 0o200));
    t.fails(semctl(id, 0, GETVAL), EACCES);
    t.fails(semop(id, [0, 0, IPC_NOWAIT]), EACCES);
  }),
  posix("msgsnd-needs-write", "Without write permission, msgsnd gives EACCES.", (t) => {
    t.do(dropRoot());
    t.fails(msgsnd(t.let("id", newQueue(0o400)), 1, "a"), EACCES);
  }),
  posix("msgrcv-needs-read", "Without read permission, msgrcv gives EACCES.", (t) => {
    t.do(dropRoot());
    t.fails(msgrcv(t.let("id", newQueue(0o200)), 1, 0, IPC_NOWAIT), EACCES);
  }),
];
