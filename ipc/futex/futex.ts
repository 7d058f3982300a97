// futex: sleep on a word of memory until another thread says that it has changed.

import { EINTR, ENOSYS } from "../../abi/errno.ts";
import {
  FUTEX_BITSET_MATCH_ANY,
  FUTEX_CLOCK_REALTIME,
  FUTEX_CMP_REQUEUE,
  FUTEX_CMP_REQUEUE_PI,
  FUTEX_LOCK_PI,
  FUTEX_LOCK_PI2,
  FUTEX_PRIVATE_FLAG,
  FUTEX_REQUEUE,
  FUTEX_TRYLOCK_PI,
  FUTEX_UNLOCK_PI,
  FUTEX_WAIT,
  FUTEX_WAIT_BITSET,
  FUTEX_WAIT_REQUEUE_PI,
  FUTEX_WAKE,
  FUTEX_WAKE_BITSET,
  FUTEX_WAKE_OP,
} from "../../abi/futex.ts";
import type { Timespec } from "../../abi/structs.ts";
import { CLOCK_MONOTONIC, CLOCK_REALTIME } from "../../abi/time.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Blocking } from "../../kernel/scheduling/wait.ts";
import type { Deadline } from "../../kernel/time/timer_heap.ts";
import { readTime, toDeadline, toNanoseconds } from "../../kernel/time/timespec.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { lockPi, requeueToLock, tryLockPi, unlockPi, waitToBeRequeued } from "./pi_commands.ts";
import type { PiLocks } from "./pi_locks.ts";
import { sleepName } from "./queues.ts";
import type { FutexRequest } from "./request.ts";
import { requeue, waitOnWord, wakeOnWord } from "./wait_wake.ts";
import { wakeAndChange } from "./wake_op.ts";

const COMMANDS = {
  FUTEX_WAIT,
  FUTEX_WAKE,
  FUTEX_REQUEUE,
  FUTEX_CMP_REQUEUE,
  FUTEX_WAKE_OP,
  FUTEX_LOCK_PI,
  FUTEX_UNLOCK_PI,
  FUTEX_TRYLOCK_PI,
  FUTEX_WAIT_BITSET,
  FUTEX_WAKE_BITSET,
  FUTEX_WAIT_REQUEUE_PI,
  FUTEX_CMP_REQUEUE_PI,
  FUTEX_LOCK_PI2,
};
/** The commands whose timeout is a time on a clock of the caller's choice. */
const CHOOSE_CLOCK: readonly number[] = [FUTEX_WAIT_BITSET, FUTEX_WAIT_REQUEUE_PI, FUTEX_LOCK_PI2];
const HAVE_TIMEOUT: readonly number[] = [...CHOOSE_CLOCK, FUTEX_WAIT, FUTEX_LOCK_PI];
const PLAIN: readonly number[] = [
  FUTEX_WAIT,
  FUTEX_WAKE,
  FUTEX_REQUEUE,
  FUTEX_CMP_REQUEUE,
  FUTEX_WAKE_OP,
  FUTEX_WAIT_BITSET,
  FUTEX_WAKE_BITSET,
];
const OPTIONS = arg.flags("operation", { FUTEX_PRIVATE_FLAG, FUTEX_CLOCK_REALTIME });
const COMMAND = arg.choice("operation", COMMANDS);
const OPERATION: arg.Argument = {
  ...COMMAND,
  format(word, space): string {
    const command = commandOf(COMMAND.decode(word));
    const options = COMMAND.decode(word) - command;
    return COMMAND.format(command, space, 0) +
      (options ? `|${OPTIONS.format(options, space, 0)}` : "");
  },
};

/** The `futex` call. */
export function futex(locks: PiLocks): Syscall {
  return defineSyscall({
    name: "futex",
    args: [
      arg.address("word"),
      OPERATION,
      arg.int("value"),
      arg.address("timeout"),
      arg.address("otherWord"),
      arg.int("bitset"),
    ],
    transientErrors: [EINTR],
    canMeet: (_errno, [_address, operation]) =>
      commandOf(operation) === FUTEX_WAIT || commandOf(operation) === FUTEX_WAIT_BITSET,

    // The queues declare themselves. A lock with priority inheritance depends on who waits for whom.
    touches: (footprint, [_address, operation], thread) =>
      PLAIN.includes(commandOf(operation))
        ? footprint.writes(sleepName(thread))
        : footprint.touchesAll(),
    handler(thread, address, operation, value, timeout, otherAddress, last): number | Blocking {
      const { resumedDeadline, space } = thread;
      thread.resumedDeadline = undefined;
      const command = commandOf(operation);
      let deadline: Deadline | undefined;
      if (timeout !== 0 && HAVE_TIMEOUT.includes(command)) {
        const time = readTime(space, timeout);
        if (typeof time === "number") return time;
        deadline = resumedDeadline ?? deadlineOf(thread, operation, time);
      }
      if (operation & FUTEX_CLOCK_REALTIME && !CHOOSE_CLOCK.includes(command)) return -ENOSYS;
      const isPrivate = (operation & FUTEX_PRIVATE_FLAG) !== 0;
      const otherCount = timeout | 0;
      return perform(locks, command, {
        thread,
        isPrivate,
        address,
        otherAddress,
        value,
        deadline,
        otherCount,
        last,
      });
    },
  });
}

function perform(locks: PiLocks, command: number, request: FutexRequest): number | Blocking {
  const { queues } = locks;
  switch (command) {
    case FUTEX_WAIT:
      return waitOnWord(queues, request, FUTEX_BITSET_MATCH_ANY);
    case FUTEX_WAIT_BITSET:
      return waitOnWord(queues, request, request.last);
    case FUTEX_WAKE:
      return wakeOnWord(queues, request, FUTEX_BITSET_MATCH_ANY);
    case FUTEX_WAKE_BITSET:
      return wakeOnWord(queues, request, request.last);
    case FUTEX_REQUEUE:
      return requeue(queues, request);
    case FUTEX_CMP_REQUEUE:
      return requeue(queues, request, request.last);
    case FUTEX_WAKE_OP:
      return wakeAndChange(queues, request);
    case FUTEX_LOCK_PI:
    case FUTEX_LOCK_PI2:
      return lockPi(locks, request);
    case FUTEX_TRYLOCK_PI:
      return tryLockPi(locks, request);
    case FUTEX_UNLOCK_PI:
      return unlockPi(locks, request);
    case FUTEX_WAIT_REQUEUE_PI:
      return waitToBeRequeued(locks, request);
    case FUTEX_CMP_REQUEUE_PI:
      return requeueToLock(locks, request);
    default:
      return -ENOSYS;
  }
}

function commandOf(operation: number): number {
  return operation & ~(FUTEX_PRIVATE_FLAG | FUTEX_CLOCK_REALTIME);
}

/** Only the timeout of `FUTEX_WAIT` is a duration. */
function deadlineOf({ kernel }: Thread, operation: number, time: Timespec): Deadline {
  const command = commandOf(operation);
  if (command === FUTEX_WAIT) return kernel.clock.now + toNanoseconds(time.sec, time.nsec);
  const isDate = command === FUTEX_LOCK_PI || operation & FUTEX_CLOCK_REALTIME;
  return toDeadline(isDate ? CLOCK_REALTIME : CLOCK_MONOTONIC, time);
}
