// futex: sleep on a word of memory until another thread says that it has changed.

import { EAGAIN, EINTR, EINVAL, ENOSYS, ETIMEDOUT } from "../../abi/errno.ts";
import {
  FUTEX_BITSET_MATCH_ANY,
  FUTEX_CLOCK_REALTIME,
  FUTEX_CMP_REQUEUE,
  FUTEX_PRIVATE_FLAG,
  FUTEX_REQUEUE,
  FUTEX_WAIT,
  FUTEX_WAIT_BITSET,
  FUTEX_WAKE,
  FUTEX_WAKE_BITSET,
} from "../../abi/futex.ts";
import { hex } from "../../abi/names.ts";
import { UINT32 } from "../../abi/structs.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { type Blocking, ERESTARTNOHAND, ERESTARTSYS } from "../../kernel/scheduling/wait.ts";
import { BOOT_DATE } from "../../kernel/time/clock.ts";
import { readDuration } from "../../kernel/time/timespec.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { readStruct } from "../../mm/user_copy.ts";
import { type FutexQueues, identify } from "./queues.ts";

const COMMANDS = {
  FUTEX_WAKE_BITSET,
  FUTEX_WAIT_BITSET,
  FUTEX_CMP_REQUEUE,
  FUTEX_REQUEUE,
  FUTEX_WAKE,
  FUTEX_WAIT,
};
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
export function futex(queues: FutexQueues): Syscall {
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
    canMeet: (_errno, [_address, operation]) => isWait(operation),
    unsupported: "`FUTEX_WAKE_OP` and priority inheritance: `ENOSYS`.",
    handler(thread, address, operation, value, timeout, otherAddress, last): number | Blocking {
      const { resumedDeadline, space, kernel } = thread;
      thread.resumedDeadline = undefined;
      const command = commandOf(operation);
      let deadline: number | undefined;
      if (isWait(operation) && timeout !== 0) {
        const time = readDuration(space, timeout, operation & FUTEX_CLOCK_REALTIME ? BOOT_DATE : 0);
        if (time < 0) return time;
        deadline = resumedDeadline ?? (command === FUTEX_WAIT ? kernel.clock.now + time : time);
      }
      if (!Object.values(COMMANDS).includes(command)) return -ENOSYS;
      if (operation & FUTEX_CLOCK_REALTIME && command !== FUTEX_WAIT_BITSET) return -ENOSYS;
      const hasBitset = command === FUTEX_WAIT_BITSET || command === FUTEX_WAKE_BITSET;
      const bitset = hasBitset ? last : FUTEX_BITSET_MATCH_ANY;
      if (bitset === 0) return -EINVAL;
      const isPrivate = (operation & FUTEX_PRIVATE_FLAG) !== 0;
      const key = identify(space, address, isPrivate);
      if (typeof key === "number") return key;

      if (command === FUTEX_REQUEUE || command === FUTEX_CMP_REQUEUE) {
        // Here the timeout's place holds how many to move, and the last argument the expected value.
        if (value < 0 || (timeout | 0) < 0) return -EINVAL;
        const other = identify(space, otherAddress, isPrivate);
        if (typeof other === "number") return other;
        const error = command === FUTEX_CMP_REQUEUE ? compare(space, address, last) : 0;
        return error || queues.wake(key, value) + queues.move(key, other, timeout | 0);
      }
      // Even a count of 0 wakes one, as in Linux.
      if (!isWait(operation)) return queues.wake(key, Math.max(1, value), bitset);
      const error = compare(space, address, value);
      if (error) return error;
      queues.add(thread, key, bitset);
      return sleep(queues, thread, address, deadline);
    },
  });
}

function commandOf(operation: number): number {
  return operation & ~(FUTEX_PRIVATE_FLAG | FUTEX_CLOCK_REALTIME);
}

function isWait(operation: number): boolean {
  return commandOf(operation) === FUTEX_WAIT || commandOf(operation) === FUTEX_WAIT_BITSET;
}

/** 0 if the word holds `expected`, or else a negated errno. */
function compare(space: AddressSpace, address: number, expected: number): number {
  const found = readStruct(space, address, UINT32);
  return typeof found === "number" ? found : found.value === expected >>> 0 ? 0 : -EAGAIN;
}

function* sleep(
  queues: FutexQueues,
  thread: Thread,
  address: number,
  deadline: number | undefined,
): Blocking {
  const wakeup = yield {
    // Reading a binary's symbols is slow, so it is done only if someone asks.
    get reason(): string {
      return `a wake on the futex at ${thread.context.variableAt?.(address) ?? hex(address)}`;
    },
    deadline,
  };
  // A waker that counted this thread has taken it off the list, whatever else happened since.
  if (!queues.remove(thread)) return 0;
  if (wakeup === "timed out") return -ETIMEDOUT;
  thread.resumedDeadline = deadline;
  return deadline === undefined ? -ERESTARTSYS : -ERESTARTNOHAND;
}
