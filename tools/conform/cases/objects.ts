// The rules that hold for segments, semaphore sets and queues alike.

import { CONSTANTS, mode } from "../calls/constants.ts";
import type { ObjectCalls } from "../calls/objects.ts";
import {
  become,
  CREATOR,
  dropRoot,
  getegid,
  geteuid,
  OWNER,
  STRANGER,
} from "../calls/processes.ts";
import { msgget, queues } from "../calls/queues.ts";
import { segments, shmget } from "../calls/segments.ts";
import { semget, sets } from "../calls/semaphores.ts";
import { type Case, posix } from "../case.ts";
import type { Integer, Result } from "../expression.ts";

const { EACCES, EEXIST, EINVAL, ENOENT, EPERM, IPC_CREAT, IPC_EXCL, IPC_PRIVATE } = CONSTANTS;

/** One kind of object. */
interface Kind {
  prefix: string;
  noun: string;
  calls: ObjectCalls;
  get(key: Integer, flags: Integer): Result;
}

const KINDS: readonly Kind[] = [
  { prefix: "shm", noun: "segment", calls: segments, get: (key, flags) => shmget(key, 1, flags) },
  { prefix: "sem", noun: "set", calls: sets, get: (key, flags) => semget(key, 1, flags) },
  { prefix: "msg", noun: "queue", calls: queues, get: msgget },
];
const CREATE = IPC_CREAT.or(mode(0o600));

function casesOf({ prefix, noun, calls, get }: Kind): Case[] {
  const { unusedKey, status, tryStatus, setPermissions, remove } = calls;
  const [getName, ctlName] = [`${prefix}get`, `${prefix}ctl`];
  return [
    posix(`${getName}-private`, `IPC_PRIVATE makes a new ${noun} every time.`, (t) => {
      const first = t.let("first", get(IPC_PRIVATE, mode(0o600)));
      t.expect(get(IPC_PRIVATE, mode(0o600)), "!=", first);
    }),
    posix(`${getName}-key`, `A key is ENOENT until IPC_CREAT, and then names one ${noun}.`, (t) => {
      const key = t.let("key", unusedKey());
      t.fails(get(key, mode(0o600)), ENOENT);
      const id = t.let("id", get(key, CREATE));
      t.expect(get(key, 0), "==", id);
      t.expect(get(key, CREATE), "==", id);
    }),
    posix(
      `${getName}-exclusive`,
      `IPC_CREAT | IPC_EXCL gives EEXIST if the ${noun} exists.`,
      (t) => {
        const key = t.let("key", unusedKey());
        t.do(get(key, CREATE.or(IPC_EXCL)));
        t.fails(get(key, CREATE.or(IPC_EXCL)), EEXIST);
      },
    ),
    posix(
      `${getName}-access`,
      `${getName} gives EACCES if it asks more than the mode gives.`,
      (t) => {
        t.do(dropRoot());
        const key = t.let("key", unusedKey());
        const id = t.let("id", get(key, IPC_CREAT.or(mode(0o400))));
        t.fails(get(key, mode(0o600)), EACCES);
        t.expect(get(key, mode(0o400)), "==", id);
      },
    ),
    posix(`${getName}-owner`, `A new ${noun} has its maker's effective ids, and its mode.`, (t) => {
      t.do(dropRoot());
      const state = status(t.let("id", get(IPC_PRIVATE, mode(0o640))));
      for (const uid of [state.uid, state.cuid]) t.expect(uid, "==", geteuid());
      for (const gid of [state.gid, state.cgid]) t.expect(gid, "==", getegid());
      t.expect(state.mode.and(mode(0o777)), "==", mode(0o640));
    }),
    posix(`${ctlName}-set`, `IPC_SET changes a ${noun}'s owner and mode, not its creator.`, (t) => {
      t.do(become(CREATOR, CREATOR));
      const id = t.let("id", get(IPC_PRIVATE, mode(0o600)));
      t.do(setPermissions(id, OWNER, STRANGER, mode(0o644)));
      const state = status(id);
      t.expect(state.uid, "==", OWNER);
      t.expect(state.gid, "==", STRANGER);
      t.expect(state.mode.and(mode(0o777)), "==", mode(0o644));
      t.expect(state.cuid, "==", CREATOR);
    }),
    posix(`${ctlName}-stat-access`, `IPC_STAT of a ${noun} needs read permission.`, (t) => {
      t.do(dropRoot());
      t.fails(tryStatus(t.let("id", get(IPC_PRIVATE, mode(0o200)))), EACCES);
    }),
    posix(`${ctlName}-stranger`, `Others get EPERM for a ${noun}'s IPC_SET and IPC_RMID.`, (t) => {
      t.do(become(CREATOR, CREATOR));
      const id = t.let("id", get(IPC_PRIVATE, mode(0o666)));
      t.do(become(STRANGER, CREATOR));
      t.fails(setPermissions(id, STRANGER, STRANGER, mode(0o666)), EPERM);
      t.fails(remove(id), EPERM);
    }),
    posix(`${ctlName}-remove`, `IPC_RMID ends the id and the key of an unused ${noun}.`, (t) => {
      const key = t.let("key", unusedKey());
      const id = t.let("id", get(key, CREATE));
      t.do(remove(id));
      t.fails(tryStatus(id), EINVAL);
      t.fails(get(key, 0), ENOENT);
    }),
  ];
}

/** The cases on keys, owners and removal, for each kind of object. */
export const OBJECT_CASES: readonly Case[] = KINDS.flatMap(casesOf);
