// The calls that take events from an epoll. They differ only in how the timeout is given.

import { EBADF, EFAULT, EINTR, EINVAL } from "../../abi/errno.ts";
import { EPOLL_EVENT, type EpollEvent } from "../../abi/poll_structs.ts";
import { TIMESPEC } from "../../abi/structs.ts";
import { USER_END } from "../../mm/page_table.ts";
import { peek } from "../../mm/peek.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { touchesFile } from "../fs/touches.ts";
import type { Thread } from "../process/thread.ts";
import type { Blocking } from "../scheduling/wait.ts";
import { SECOND } from "../time/clock.ts";
import { readDuration } from "../time/timespec.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { describeWatches } from "./describe.ts";
import { Epoll, isArmed } from "./epoll.ts";
import { readWaitMask, underMask } from "./wait_mask.ts";

const MILLISECOND = SECOND / 1000;
/** So that the size of the array fits an `int`. */
const MAX_EVENTS = Math.floor(0x7fff_ffff / EPOLL_EVENT.size);

const LEADING_ARGS = [arg.int("epoll"), arg.address("events"), arg.int("most")] as const;
const MASK_ARGS = [arg.address("mask"), arg.size("setSize")] as const;

/** Waits for some milliseconds, or for ever if they are negative. */
export const epollPwait: Syscall = defineSyscall({
  name: "epoll_pwait",
  args: [...LEADING_ARGS, arg.int("milliseconds"), ...MASK_ARGS],
  transientErrors: [EINTR],
  canMeet: (_errno, [_epoll, _array, _most, milliseconds]) => milliseconds !== 0,
  touches: touchesFile("read"),
  handler(thread, descriptor, array, most, milliseconds, mask, setSize): number | Blocking {
    const duration = milliseconds < 0 ? Infinity : milliseconds * MILLISECOND;
    return start(thread, { descriptor, array, most, duration }, mask, setSize);
  },
});

/** Waits for a `timespec`, or for ever if it is null. */
export const epollPwait2: Syscall = defineSyscall({
  name: "epoll_pwait2",
  args: [...LEADING_ARGS, arg.address("timeout"), ...MASK_ARGS],
  transientErrors: [EINTR],
  canMeet(_errno, [_epoll, _array, _most, timeout], { space }): boolean {
    return timeout === 0 || peek(space, timeout, TIMESPEC.size).some((byte) => byte !== 0);
  },
  touches: touchesFile("read"),
  handler(thread, descriptor, array, most, timeout, mask, setSize): number | Blocking {
    const duration = timeout === 0 ? Infinity : readDuration(thread.space, timeout);
    return duration < 0
      ? duration
      : start(thread, { descriptor, array, most, duration }, mask, setSize);
  },
});

interface Request {
  readonly descriptor: number;
  /** Where up to `most` events go. */
  readonly array: number;
  readonly most: number;
  readonly duration: number;
}

function start(
  thread: Thread,
  request: Request,
  maskAddress: number,
  setSize: number,
): number | Blocking {
  const { descriptor, array, most } = request;
  const mask = readWaitMask(thread, maskAddress, setSize);
  if (typeof mask === "number") return mask;
  const file = thread.files.file(descriptor);
  if (!file) return -EBADF;
  if (most <= 0 || most > MAX_EVENTS) return -EINVAL;
  if (array + most * EPOLL_EVENT.size > USER_END) return -EFAULT;
  if (!(file.inode instanceof Epoll)) return -EINVAL;
  thread.call!.hold(file);
  return underMask(thread, mask, takeEvents(thread, file.inode, request));
}

function* takeEvents(
  thread: Thread,
  epoll: Epoll,
  { descriptor, array, most, duration }: Request,
): Blocking {
  const { space, signals, kernel: { clock } } = thread;
  const deliver = (event: EpollEvent, index: number): number =>
    copyOut(space, array + index * EPOLL_EVENT.size, EPOLL_EVENT.encode(event));
  const wait = {
    get reason(): string {
      const watches = describeWatches(epoll.interests().filter(isArmed));
      return watches
        ? `${watches}, in epoll ${descriptor}`
        : `epoll ${descriptor}, which has no armed descriptor`;
    },
    deadline: clock.now + duration,
  };
  for (let timedOut = duration === 0;;) {
    const count = signals.killedBy ? -EINTR : epoll.collect(most, deliver);
    // An event wakes one waiter. What this one has left is for the next.
    epoll.wakeWaiter();
    if (count !== 0 || timedOut) return count;
    // As in Linux, the call never runs again: not under `SA_RESTART`, nor after a stop.
    if (signals.isSignalled) return -EINTR;
    epoll.waiters.push(thread);
    timedOut = (yield wait) === "timed out";
    epoll.waiters.splice(epoll.waiters.lastIndexOf(thread), 1);
  }
}
