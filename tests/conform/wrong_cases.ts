// Cases that a right kernel fails, one for each kind of check.

import { CONSTANTS, NULL } from "../../tools/conform/calls/constants.ts";
import { load, store } from "../../tools/conform/calls/memory.ts";
import { shmOpen, UNUSED_MEMORY_NAME } from "../../tools/conform/calls/named.ts";
import { newQueue } from "../../tools/conform/calls/queues.ts";
import { newSegment, segments, shmat } from "../../tools/conform/calls/segments.ts";
import { newSet, semop } from "../../tools/conform/calls/semaphores.ts";
import { posix } from "../../tools/conform/case.ts";

const { EACCES, EINVAL, ENOMEM, O_CREAT, O_RDWR, SIGKILL } = CONSTANTS;
const C_EINVAL = /-1 with errno 22 /;

/** For each: its steps, then the expected and the actual result on kernlet, and then in C. */
export const WRONG = {
  "wrong-value": [
    (t, id) => t.expect(segments.status(id).nattch, "==", 1),
    [/^1$/, /^0$/],
    [/^== 1 /, /^0$/],
  ],
  "failure-is-no-value": [
    (t) => t.expect(shmat(-1, NULL, 0), "!=", NULL),
    [/^!= NULL/, /^-1 with EINVAL$/],
    [/^!= NULL/, C_EINVAL],
  ],
  "wrong-errno": [
    (t) => t.fails(shmat(-1, NULL, 0), EACCES),
    [/^-1 with EACCES$/, /^-1 with EINVAL$/],
    [/^-1 with EACCES$/, C_EINVAL],
  ],
  "neither-posix-nor-linux": [
    (t) => t.fails(shmat(-1, NULL, 0), EACCES, { onLinux: ENOMEM }),
    [/^-1 with EACCES$/, /^-1 with EINVAL$/],
    [/^-1 with EACCES$/, C_EINVAL],
  ],
  "no-error": [
    (t, id) => t.fails(shmat(id, NULL, 0), EINVAL),
    [/^-1 with EINVAL$/, /^0x/],
    [/^-1 with EINVAL$/, /^0x/],
  ],
  "failed-argument": [
    (t) => t.fails(shmat(newSegment(0), NULL, 0), EINVAL),
    [/^success$/, /^-1 with EINVAL$/],
    [/^success$/, C_EINVAL],
  ],
  "no-fault": [
    (t, id) => t.faults(store(shmat(id, NULL, 0), 1)),
    [/^killed by SIGSEGV$/, /^exit status 0$/],
    [/^killed by SIGSEGV$/, /^exit status 0$/],
  ],
  "wrong-death": [
    (t) => t.wait(t.fork("child", () => t.do(load(NULL))), SIGKILL),
    [/^killed by SIGKILL$/, /^killed by SIGSEGV$/],
    [/^killed by SIGKILL$/, /^killed by signal 11$/],
  ],
  "wrong-in-child": [
    (t, id) => t.wait(t.fork("child", () => t.expect(segments.status(id).nattch, ">=", 5))),
    [/^>= 5$/, /^0$/],
    [/^>= 5 /, /^0$/],
  ],
  "crash-beside-child": [
    (t) => {
      const lock = t.let("lock", newSet());
      t.fork("sleeper", () => t.do(semop(lock, [0, -1])));
      t.do(load(NULL));
    },
    [/^the case runs to its end$/, /killed by SIGSEGV/],
    [/^the case runs to its end/, /signal 11$/],
  ],
};

/** Each first makes an object of every kind, which must not be left behind. */
export const WRONG_CASES = Object.entries(WRONG).map(([name, [body]]) =>
  posix(name, "Wrong.", (t) => {
    const id = t.let("id", newSegment());
    for (const call of [newSet(), newQueue(), segments.tryStatus(id)]) t.do(call);
    t.do(shmOpen(UNUSED_MEMORY_NAME, O_RDWR.or(O_CREAT), 0o600));
    body(t, id);
  })
);
