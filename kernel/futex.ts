// futex: sleep on a word of memory until another process says that it has changed.
//
// A word in shared memory is known by its memory object and its offset there, so processes meet on
// it even when they map it at different addresses. Any other is known by its address space.

import { EAGAIN, EFAULT, EINTR, EINVAL, ENOSYS, ETIMEDOUT } from "../abi/errno.ts";
import {
  FUTEX_BITSET_MATCH_ANY,
  FUTEX_CLOCK_REALTIME,
  FUTEX_PRIVATE_FLAG,
  FUTEX_WAIT,
  FUTEX_WAIT_BITSET,
  FUTEX_WAKE,
  FUTEX_WAKE_BITSET,
} from "../abi/futex.ts";
import { hex } from "../abi/names.ts";
import { UINT32 } from "../abi/structs.ts";
import { isUserAddress } from "../mm/mmu.ts";
import { KernelPanic } from "../mm/panic.ts";
import { reach, readStruct } from "../mm/user_copy.ts";
import * as arg from "./arguments.ts";
import { BOOT_DATE } from "./clock.ts";
import type { Subsystem } from "./module.ts";
import type { Process } from "./process.ts";
import { defineSyscall } from "./syscall.ts";
import { readDuration } from "./timespec.ts";
import { type Blocking, ERESTARTNOHAND, ERESTARTSYS } from "./wait.ts";

const OPERATIONS = { FUTEX_WAKE_BITSET, FUTEX_WAIT_BITSET, FUTEX_WAKE, FUTEX_WAIT };

/** A word's identity, and the bitset that is waited for or woken on it. */
interface Word {
  readonly owner: object;
  readonly offset: number;
  readonly bitset: number;
}

/** Who waits on what, in order of arrival. */
type Waiters = Map<Process, Word>;

/** Adds `futex` to a kernel. */
export function futexModule(): Subsystem {
  const waiters: Waiters = new Map();
  const futex = defineSyscall({
    name: "futex",
    args: [
      arg.address("word"),
      arg.flags("operation", { ...OPERATIONS, FUTEX_PRIVATE_FLAG, FUTEX_CLOCK_REALTIME }),
      arg.int("value"),
      arg.address("timeout"),
      arg.address("unused"),
      arg.int("bitset"),
    ],
    transientErrors: [EINTR],
    canMeet: (_errno, [_address, operation]) => isWait(operation),
    unsupported: "Requeueing, `FUTEX_WAKE_OP` and priority inheritance: `ENOSYS`.",
    handler(process, address, operation, value, timeout, _unused, givenBitset): number | Blocking {
      const { resumedDeadline, space, kernel } = process;
      process.resumedDeadline = undefined;
      const command = commandOf(operation);
      const waits = isWait(operation);
      let deadline: number | undefined;
      if (waits && timeout !== 0) {
        const time = readDuration(space, timeout, operation & FUTEX_CLOCK_REALTIME ? BOOT_DATE : 0);
        if (time < 0) return time;
        deadline = resumedDeadline ?? (command === FUTEX_WAIT ? kernel.clock.now + time : time);
      }
      if (!Object.values(OPERATIONS).includes(command)) return -ENOSYS;
      if (operation & FUTEX_CLOCK_REALTIME && command !== FUTEX_WAIT_BITSET) return -ENOSYS;
      const bitset = command === FUTEX_WAIT || command === FUTEX_WAKE
        ? FUTEX_BITSET_MATCH_ANY
        : givenBitset;
      const word = identify(process, address, operation, bitset);
      if (typeof word === "number") return word;
      if (!waits) return wake(waiters, word, value);

      const found = readStruct(space, address, UINT32);
      if (typeof found === "number") return found;
      return found.value === value >>> 0
        ? wait(waiters, process, address, word, deadline)
        : -EAGAIN;
    },
  });
  return {
    syscalls: [futex],
    check(): void {
      for (const { pid, call } of waiters.keys()) {
        if (call?.syscall !== futex) throw new KernelPanic(`pid ${pid} is left in a futex queue`);
      }
    },
  };
}

function commandOf(operation: number): number {
  return operation & ~(FUTEX_PRIVATE_FLAG | FUTEX_CLOCK_REALTIME);
}

function isWait(operation: number): boolean {
  return commandOf(operation) === FUTEX_WAIT || commandOf(operation) === FUTEX_WAIT_BITSET;
}

function identify(
  { space }: Process,
  address: number,
  operation: number,
  bitset: number,
): Word | number {
  if (bitset === 0 || address % UINT32.size !== 0) return -EINVAL;
  if (!isUserAddress(address)) return -EFAULT;
  if (!(operation & FUTEX_PRIVATE_FLAG)) {
    const physical = reach(space, address, "load");
    if (physical < 0) return physical;
    const { shared } = space.mappings.at(address)!.region;
    if (shared) return { owner: shared.object, offset: address - shared.base, bitset };
  }
  return { owner: space, offset: address, bitset };
}

function* wait(
  waiters: Waiters,
  process: Process,
  address: number,
  word: Word,
  deadline: number | undefined,
): Blocking {
  waiters.set(process, word);
  const wakeup = yield { reason: `a wake on the futex at ${hex(address)}`, deadline };
  // A waker that counted this process has taken it off the list, whatever else happened since.
  if (!waiters.delete(process)) return 0;
  if (wakeup === "timed out") return -ETIMEDOUT;
  process.resumedDeadline = deadline;
  return deadline === undefined ? -ERESTARTSYS : -ERESTARTNOHAND;
}

function wake(waiters: Waiters, { owner, offset, bitset }: Word, most: number): number {
  let woken = 0;
  for (const [process, word] of waiters) {
    if (word.owner !== owner || word.offset !== offset || !(word.bitset & bitset)) continue;
    waiters.delete(process);
    process.kernel.scheduler.wake(process);
    // Checked afterwards, so even a count of 0 wakes one, as in Linux.
    if (++woken >= most) break;
  }
  return woken;
}
