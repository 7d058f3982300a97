// `mq_timedsend` and `mq_timedreceive`. A deadline is a date, so setting the clock moves it.

import { EAGAIN, EBADF, EINTR, EINVAL, EMSGSIZE, ENOMEM, ETIMEDOUT } from "../../abi/errno.ts";
import { MQ_PRIO_MAX } from "../../abi/mqueue.ts";
import { type Timespec, UINT32 } from "../../abi/structs.ts";
import { MQUEUEFS } from "../../kernel/fs/inode.ts";
import { gateOfRead, touchesFile } from "../../kernel/fs/touches.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import {
  type Blocking,
  ERESTARTSYS,
  type Wait,
  type Wakeup,
} from "../../kernel/scheduling/wait.ts";
import { readTime } from "../../kernel/time/timespec.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { refuse } from "../../kernel/traps/refusal.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { copyIn, copyOut } from "../../mm/user_copy.ts";
import { type PosixMessage, posixMessageCost, type Waiter } from "./posix_queue.ts";
import { holdQueue, type QueueFile } from "./queue_file.ts";

function readDeadline({ space }: Thread, address: number): Timespec | undefined | number {
  return address === 0 ? undefined : readTime(space, address);
}

/** Waits among `waiters` until another call settles the matter. Returns 0 or a negated errno. */
function* awaitTurn(
  { kernel: { clock } }: Thread,
  waiters: Set<Waiter>,
  waiter: Waiter,
  { reason, deadline }: Wait,
): Blocking {
  waiters.add(waiter);
  let wakeup: Wakeup = "woken";
  const isLate = (): boolean => deadline !== undefined && clock.until(deadline) <= 0;
  while (waiters.has(waiter) && wakeup === "woken" && !isLate()) {
    wakeup = yield { reason, deadline, queue: waiter.queue };
  }
  if (!waiters.delete(waiter)) return 0;
  return wakeup === "interrupted" ? -ERESTARTSYS : -ETIMEDOUT;
}

function canMeet(errno: number, [descriptor]: number[], { files }: Thread): boolean {
  return errno !== EINTR || files.file(descriptor)?.nonblocking === false;
}

function* enqueue(
  thread: Thread,
  { inode: queue, nonblocking }: QueueFile,
  message: PosixMessage,
  deadline: Timespec | undefined,
): Blocking {
  thread.kernel.tracer?.release(thread, message);
  if (!queue.isFull) {
    queue.put(message, thread);
    return 0;
  }
  if (nonblocking) return -EAGAIN;
  const wait = { reason: `room in ${queue.label}`, deadline };
  return yield* awaitTurn(thread, queue.senders, { message, queue: new Set() }, wait);
}

/** Adds a message to a queue, waiting for room if need be. */
export const mqTimedsend: Syscall = defineSyscall({
  name: "mq_timedsend",
  args: [
    arg.int("descriptor"),
    arg.buffer("bytes"),
    arg.size("length"),
    arg.id("priority"),
    arg.address("deadline"),
  ],
  transientErrors: [EINTR, ENOMEM],
  canMeet,
  touches: touchesFile("write"),
  *handler(thread, descriptor, address, length, priority, deadlineAddress): Blocking {
    const { space, kernel: { memory } } = thread;
    const deadline = readDeadline(thread, deadlineAddress);
    if (typeof deadline === "number") return deadline;
    if (priority >= MQ_PRIO_MAX) return -EINVAL;
    const file = holdQueue(thread, descriptor);
    if (!file?.writable) return -EBADF;
    const { label, capacity: { msgsize } } = file.inode;
    if (length > msgsize) {
      return refuse(thread, EMSGSIZE, `${label} takes ${msgsize} bytes at most`);
    }
    if (!memory.charge(posixMessageCost(length))) return -ENOMEM;
    const bytes = new Uint8Array(length);
    const error = copyIn(space, address, bytes) ||
      (yield* enqueue(thread, file, { priority, bytes }, deadline));
    if (error) memory.refund(posixMessageCost(length));
    return error;
  },
});

/** Takes the oldest message of the highest priority, and returns its length. */
export const mqTimedreceive: Syscall = defineSyscall({
  name: "mq_timedreceive",
  args: [
    arg.int("descriptor"),
    arg.address("buffer"),
    arg.size("length"),
    arg.address("priorityPointer"),
    arg.address("deadline"),
  ],
  transientErrors: [EINTR],
  canMeet,
  touches: touchesFile("read"),
  gate: (values, thread) =>
    values[4] ? undefined : gateOfRead(values, thread, ({ fileSystem }) => fileSystem === MQUEUEFS),
  *handler(thread, descriptor, address, length, priorityAddress, deadlineAddress): Blocking {
    const { space, kernel: { memory } } = thread;
    const deadline = readDeadline(thread, deadlineAddress);
    if (typeof deadline === "number") return deadline;
    const file = holdQueue(thread, descriptor);
    if (!file?.readable) return -EBADF;
    const queue = file.inode;
    const { label, capacity: { msgsize } } = queue;
    if (length < msgsize) {
      return refuse(
        thread,
        EMSGSIZE,
        `the buffer must hold ${msgsize} bytes, the most in ${label}`,
      );
    }

    const waiter: Waiter = { message: queue.messages.at(-1), queue: new Set() };
    const wasQueued = waiter.message !== undefined;
    if (!wasQueued) {
      if (file.nonblocking) return -EAGAIN;
      const wait = { reason: `a message in ${label}`, deadline };
      const error = yield* awaitTurn(thread, queue.receivers, waiter, wait);
      if (error) return error;
    }
    thread.kernel.tracer?.acquire(thread, waiter.message!);
    const { priority, bytes } = waiter.message!;
    const error =
      (priorityAddress && copyOut(space, priorityAddress, UINT32.encode({ value: priority }))) ||
      copyOut(space, address, bytes);
    // A bad pointer loses the message, as in Linux. A lack of RAM leaves it in the queue.
    if (wasQueued && error === -ENOMEM) return error;
    if (wasQueued) queue.removeNext();
    memory.refund(posixMessageCost(bytes.length));
    return error || bytes.length;
  },
});
