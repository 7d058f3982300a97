// Message queues: which message comes next, its size, and waiting.

import { CONSTANTS, letter } from "../calls/constants.ts";
import { awaitSleep, getpid, now } from "../calls/processes.ts";
import {
  msgrcv,
  msgsnd,
  newQueue,
  queues,
  receivedByte,
  receivedType,
  setCapacity,
} from "../calls/queues.ts";
import { type Case, linux, posix } from "../case.ts";
import type { Result } from "../expression.ts";
import type { Steps } from "../steps.ts";
import { expectSince, startPest } from "./shared_steps.ts";

const { E2BIG, EAGAIN, EIDRM, EINTR, EINVAL, ENOMSG, IPC_NOWAIT, MSG_EXCEPT } = CONSTANTS;
const { MSG_NOERROR } = CONSTANTS;

/** Makes a queue with a message of each type. Their texts are a, b, c and so on. */
function queueOf(t: Steps, ...types: number[]): Result {
  const id = t.let("id", newQueue());
  types.forEach((type, index) => t.do(msgsnd(id, type, "abcdef"[index])));
  return id;
}

/** Makes a queue that has no room for another byte. */
function fullQueue(t: Steps): Result {
  const id = queueOf(t, 1);
  t.do(setCapacity(id, 1));
  return id;
}

/** Receives one message for each letter of `texts`, which are their texts in order. */
function expectTexts(
  t: Steps,
  id: Result,
  type: number,
  texts: string,
  flags: Result = IPC_NOWAIT,
): void {
  for (const text of texts) {
    t.do(msgrcv(id, 1, type, flags));
    t.expect(receivedByte(0), "==", letter(text));
  }
}

/** The cases on message queues. */
export const QUEUE_CASES: readonly Case[] = [
  posix("msgget-status", "A new queue is empty, and has no sign of use.", (t) => {
    const { qnum, lspid, lrpid, stime, rtime } = queues.status(queueOf(t));
    for (const field of [qnum, lspid, lrpid, stime, rtime]) t.expect(field, "==", 0);
  }),
  posix("msg-round-trip", "msgrcv gives a message's type and bytes, and returns its size.", (t) => {
    const id = queueOf(t);
    t.do(msgsnd(id, 7, "xyz"));
    t.expect(msgrcv(id, 16, 0, IPC_NOWAIT), "==", 3);
    t.expect(receivedType, "==", 7);
    [..."xyz"].forEach((text, index) => t.expect(receivedByte(index), "==", letter(text)));
  }),
  posix("msg-empty-text", "A message may have no bytes.", (t) => {
    const id = queueOf(t);
    t.do(msgsnd(id, 7, ""));
    t.expect(msgrcv(id, 16, 0, IPC_NOWAIT), "==", 0);
    t.expect(receivedType, "==", 7);
  }),
  posix("msgsnd-bad-type", "msgsnd gives EINVAL for a type below 1.", (t) => {
    const id = queueOf(t);
    for (const type of [0, -1]) t.fails(msgsnd(id, type, "a"), EINVAL);
  }),
  posix("msgsnd-status", "msgsnd adds one to msg_qnum, and sets msg_lspid and msg_stime.", (t) => {
    const start = t.let("start", now());
    const { qnum, lspid, stime } = queues.status(queueOf(t, 1, 1));
    t.expect(qnum, "==", 2);
    t.expect(lspid, "==", getpid());
    expectSince(t, stime, start);
  }),
  posix(
    "msgrcv-status",
    "msgrcv takes one off msg_qnum, and sets msg_lrpid and msg_rtime.",
    (t) => {
      const id = queueOf(t, 1, 1);
      const start = t.let("start", now());
      const child = t.fork("child", () => t.do(msgrcv(id, 1, 0, 0)));
      t.wait(child);
      const { qnum, lrpid, rtime } = queues.status(id);
      t.expect(qnum, "==", 1);
      t.expect(lrpid, "==", child);
      expectSince(t, rtime, start);
    },
  ),
  posix("msgrcv-oldest", "Type 0 receives the oldest message.", (t) => {
    expectTexts(t, queueOf(t, 3, 1, 2), 0, "abc");
  }),
  posix("msgrcv-by-type", "A positive type receives the oldest message of that type.", (t) => {
    expectTexts(t, queueOf(t, 1, 2, 3, 2), 2, "bd");
  }),
  posix("msgrcv-lowest", "Type -N receives the oldest message of the lowest type up to N.", (t) => {
    const id = queueOf(t, 3, 2, 1, 1);
    expectTexts(t, id, -2, "cdb");
    t.fails(msgrcv(id, 1, -2, IPC_NOWAIT), ENOMSG);
  }),
  linux("msgrcv-except", "MSG_EXCEPT receives the oldest message of any other type.", (t) => {
    expectTexts(t, queueOf(t, 2, 3, 2, 1), 2, "bd", MSG_EXCEPT.or(IPC_NOWAIT));
  }),
  posix("msgrcv-no-wait", "Under IPC_NOWAIT, msgrcv gives ENOMSG if nothing matches.", (t) => {
    t.fails(msgrcv(queueOf(t, 1), 1, 2, IPC_NOWAIT), ENOMSG);
  }),
  posix("msgrcv-too-long", "A message that is too long gives E2BIG, and stays.", (t) => {
    const id = queueOf(t);
    t.do(msgsnd(id, 1, "long"));
    t.fails(msgrcv(id, 2, 0, IPC_NOWAIT), E2BIG);
    t.expect(msgrcv(id, 4, 0, IPC_NOWAIT), "==", 4);
  }),
  posix("msgrcv-truncates", "MSG_NOERROR cuts a message short, and the rest is lost.", (t) => {
    const id = queueOf(t);
    t.do(msgsnd(id, 1, "long"));
    t.expect(msgrcv(id, 2, 0, MSG_NOERROR), "==", 2);
    t.expect(receivedByte(1), "==", letter("o"));
    t.expect(receivedByte(2), "==", 0);
    t.fails(msgrcv(id, 16, 0, IPC_NOWAIT), ENOMSG);
  }),
  posix("msgsnd-no-wait", "Under IPC_NOWAIT, msgsnd gives EAGAIN past msg_qbytes.", (t) => {
    t.fails(msgsnd(fullQueue(t), 1, "b", IPC_NOWAIT), EAGAIN);
  }),
  posix("msgrcv-waits", "msgrcv waits for a message of its type.", (t) => {
    const id = queueOf(t);
    const child = t.fork("child", () => {
      t.do(msgrcv(id, 1, 7, 0));
      t.expect(receivedByte(0), "==", letter("b"));
    });
    t.do(awaitSleep(child));
    t.do(msgsnd(id, 1, "a"));
    t.do(msgsnd(id, 7, "b"));
    t.wait(child);
  }),
  posix("msgsnd-waits", "msgsnd waits until the queue has room.", (t) => {
    const id = fullQueue(t);
    const child = t.fork("child", () => t.do(msgsnd(id, 1, "b")));
    t.do(awaitSleep(child));
    t.expect(queues.status(id).qnum, "==", 1);
    expectTexts(t, id, 0, "a");
    t.wait(child);
    expectTexts(t, id, 0, "b");
  }),
  posix("msgrcv-removed", "Removing a queue ends a waiting msgrcv with EIDRM.", (t) => {
    const id = queueOf(t);
    const child = t.fork("child", () => t.fails(msgrcv(id, 1, 0, 0), EIDRM));
    t.do(awaitSleep(child));
    t.do(queues.remove(id));
    t.wait(child);
  }),
  posix("msgsnd-removed", "Removing a queue ends a waiting msgsnd with EIDRM.", (t) => {
    const id = fullQueue(t);
    const child = t.fork("child", () => t.fails(msgsnd(id, 1, "b"), EIDRM));
    t.do(awaitSleep(child));
    t.do(queues.remove(id));
    t.wait(child);
  }),
  linux("msgrcv-interrupted", "A handler ends msgrcv with EINTR, even under SA_RESTART.", (t) => {
    const id = queueOf(t);
    startPest(t);
    t.fails(msgrcv(id, 1, 0, 0), EINTR);
  }),
  linux("msgsnd-interrupted", "A handler ends msgsnd with EINTR, even under SA_RESTART.", (t) => {
    const id = fullQueue(t);
    startPest(t);
    t.fails(msgsnd(id, 1, "b"), EINTR);
  }),
];
