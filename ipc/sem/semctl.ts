// semctl: read and set semaphores, and the commands that every kind of IPC object has.

import { EACCES, EINVAL, ERANGE } from "../../abi/errno.ts";
import { IPC_INFO, IPC_RMID, IPC_SET, IPC_STAT } from "../../abi/ipc.ts";
import { SEM_LIMITS } from "../../abi/ipc_structs.ts";
import { hex } from "../../abi/names.ts";
import * as sem from "../../abi/sem.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { address, choice, int } from "../../kernel/traps/arguments.ts";
import type { Word } from "../../kernel/traps/context.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { USER_START } from "../../mm/address_space.ts";
import { copyIn, copyOut } from "../../mm/user_copy.ts";
import { control, touchControl } from "../control.ts";
import { mayAccess, READ, WRITE } from "../permissions.ts";
import { type SemaphoreSet, SEMVMX } from "./semaphore_set.ts";
import type { SemaphoreSets } from "./semaphore_sets.ts";

const { GETPID, GETVAL, GETALL, GETNCNT, GETZCNT, SETVAL, SETALL, SEM_INFO } = sem;
const ON_VALUES: readonly number[] = [GETPID, GETVAL, GETALL, GETNCNT, GETZCNT, SETVAL, SETALL];

const ARGS = [
  int("id"),
  int("number"),
  choice("command", { IPC_RMID, IPC_SET, IPC_STAT, IPC_INFO, ...sem }),
  // SETVAL passes a number where the other commands pass a pointer.
  { ...address("argument"), format: (word: Word) => word < USER_START ? String(word) : hex(word) },
] as const;

/** `semctl`, with all of Linux's commands. */
export function semctl(sets: SemaphoreSets): Syscall {
  return defineSyscall<[number, number, number, number]>({
    name: "semctl",
    args: ARGS,
    touches(footprint, [id, _number, command]): void {
      if (command === GETNCNT || command === GETZCNT) footprint.writes("waiters");
      if (ON_VALUES.includes(command)) sets.table.touchUse(footprint, id);
      else touchControl(footprint, sets.table, id, command);
    },
    handler(thread, id, number, command, argument): number {
      if (id < 0) return -EINVAL;
      const set = sets.table.find(id);
      switch (command) {
        case IPC_INFO:
        case SEM_INFO:
          return copyOut(thread.space, argument, info(sets, command)) || sets.table.highestIndex;
        case SETVAL:
          return setOne(thread, set, number, argument | 0);
        case SETALL:
          return set ? setAll(thread, set, argument) : -EINVAL;
        case GETALL:
        case GETVAL:
        case GETPID:
        case GETNCNT:
        case GETZCNT:
          return set ? get(thread, set, number, command, argument) : -EINVAL;
        default:
          return control(sets, thread, id, command, argument);
      }
    },
  });
}

function info({ limits, table, total }: SemaphoreSets, command: number): Uint8Array {
  // Linux reports these, though it uses none of them but semvmx.
  const fixed = { semmap: 1_024_000_000, semmnu: 1_024_000_000, semume: 500, semvmx: SEMVMX };
  const usage = command === SEM_INFO
    ? { semusz: table.size, semaem: total }
    : { semusz: 20, semaem: SEMVMX };
  return SEM_LIMITS.encode({ ...fixed, ...limits, ...usage });
}

function get(
  thread: Thread,
  set: SemaphoreSet,
  number: number,
  command: number,
  array: number,
): number {
  if (!mayAccess(thread.credentials, set.permissions, READ)) return -EACCES;
  if (command === GETALL) {
    for (const num of set.values.keys()) set.observe(thread, num);
    return copyOut(thread.space, array, new Uint8Array(set.values.buffer));
  }
  if (!(number in set.values)) return -EINVAL;
  set.observe(thread, number);
  if (command === GETVAL) return set.values[number];
  if (command === GETPID) return set.pids[number];
  return [...set.waiting].filter(({ blocker }) =>
    blocker?.num === number && (blocker.op === 0) === (command === GETZCNT)
  ).length;
}

function setOne(
  thread: Thread,
  set: SemaphoreSet | undefined,
  number: number,
  value: number,
): number {
  if (value < 0 || value > SEMVMX) return -ERANGE;
  if (!set || !(number in set.values)) return -EINVAL;
  if (!mayAccess(thread.credentials, set.permissions, WRITE)) return -EACCES;
  set.assign(thread, number, [value]);
  return 0;
}

function setAll(thread: Thread, set: SemaphoreSet, array: number): number {
  if (!mayAccess(thread.credentials, set.permissions, WRITE)) return -EACCES;
  const values = new Uint16Array(set.values.length);
  const error = copyIn(thread.space, array, new Uint8Array(values.buffer));
  if (error) return error;
  if (values.some((value) => value > SEMVMX)) return -ERANGE;
  set.assign(thread, 0, values);
  return 0;
}
