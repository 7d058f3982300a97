// msgrcv: take a message from a queue. Its `type` argument picks which:
//
//   0    the oldest
//   N    the oldest of type N; with MSG_EXCEPT, of any other type
//   -N   the oldest of the lowest type, up to N

import { E2BIG, EACCES, EINTR, EINVAL, ENOMEM, ENOMSG } from "../../abi/errno.ts";
import { IPC_NOWAIT } from "../../abi/ipc.ts";
import { MESSAGE_TYPE } from "../../abi/ipc_structs.ts";
import { MSG_COPY, MSG_EXCEPT, MSG_NOERROR } from "../../abi/msg.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Gate } from "../../kernel/scheduling/footprint.ts";
import { type Blocking, ERESTARTNOHAND } from "../../kernel/scheduling/wait.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { mayAccess, READ } from "../permissions.ts";
import { type Message, messageCost, type MessageQueue, type Receiver } from "./message_queue.ts";
import type { MessageQueues } from "./message_queues.ts";

/** `msgrcv`: returns the size of the text that it received. */
export function msgrcv(queues: MessageQueues): Syscall {
  const { table } = queues;
  return defineSyscall({
    name: "msgrcv",
    args: [
      arg.int("id"),
      arg.address("message"),
      arg.size("size"),
      arg.long("type"),
      arg.flags("flags", { IPC_NOWAIT, MSG_NOERROR, MSG_EXCEPT, MSG_COPY }),
    ],
    transientErrors: [EINTR],
    canMeet: (_errno, [_id, _address, _size, _type, flags]) => !(flags & IPC_NOWAIT),
    touches: (footprint, [id]) => queues.touchMessages(footprint, id),
    gate([id, _address, size, type, flags], { credentials }): Gate | undefined {
      const queue = table.find(id);
      if (!queue || type !== 0n || flags & (IPC_NOWAIT | MSG_COPY) || size >= 2 ** 63) {
        return undefined;
      }
      if (!mayAccess(credentials, queue.permissions, READ)) return undefined;
      return { object: queue.name, has: queue.messages.length, needs: 1 };
    },
    *handler(thread, id, address, size, type, flags): Blocking {
      const queue = table.find(id);
      if (!queue || size >= 2 ** 63) return -EINVAL;
      if (flags & MSG_COPY && (flags & MSG_EXCEPT || !(flags & IPC_NOWAIT))) return -EINVAL;
      const wants = matcher(type, flags);
      const maxSize = flags & MSG_NOERROR ? Infinity : size;
      for (;;) {
        if (!mayAccess(thread.credentials, queue.permissions, READ)) return -EACCES;
        // Under MSG_COPY the type is a place in the queue.
        const index = flags & MSG_COPY ? Number(type) : choose(queue.messages, wants, type < 0n);
        const message: Message | undefined = queue.messages[index];
        if (message) {
          if (message.text.length > maxSize) return -E2BIG;
          if (flags & MSG_COPY) {
            return message.text.length > size ? -EINVAL : store(thread, message, address, size);
          }
          queue.take(index);
          return consume(thread, queue, message, index, address, size);
        }
        if (flags & IPC_NOWAIT) return -ENOMSG;

        const receiver: Receiver = { thread, wants, maxSize };
        queue.receivers.add(receiver);
        const wakeup = yield {
          reason: `a message${type === 0n ? "" : ` matching type ${type}`} in queue ${id}`,
        };
        queue.receivers.delete(receiver);
        const { outcome } = receiver;
        if (typeof outcome === "number") return outcome;
        if (outcome) return consume(thread, queue, outcome, 0, address, size);
        if (queue.removed) return queue.dismiss(thread);
        if (wakeup === "interrupted") return -ERESTARTNOHAND;
      }
    },
  });
}

function matcher(wanted: bigint, flags: number): (message: Message) => boolean {
  if (wanted === 0n) return () => true;
  if (wanted < 0n) return ({ type }) => type <= -wanted;
  return flags & MSG_EXCEPT ? ({ type }) => type !== wanted : ({ type }) => type === wanted;
}

/** The index of the message to take, or -1. */
function choose(
  messages: Message[],
  wants: (message: Message) => boolean,
  lowest: boolean,
): number {
  let best = messages.findIndex(wants);
  if (!lowest || best < 0) return best;
  for (let index = best + 1; index < messages.length; index++) {
    if (messages[index].type < messages[best].type) best = index;
  }
  return best;
}

/** Gives the caller a message that has left the queue from `index`. */
function consume(
  thread: Thread,
  queue: MessageQueue,
  message: Message,
  index: number,
  address: number,
  size: number,
): number {
  const { kernel, pid } = thread;
  const result = store(thread, message, address, size);
  // A bad pointer loses the message, as in Linux. A lack of RAM does not.
  if (result === -ENOMEM && !queue.removed) {
    queue.put(message, index);
    return result;
  }
  kernel.memory.refund(messageCost(message.text.length));
  queue.lrpid = pid;
  queue.rtime = kernel.clock.date;
  return result;
}

function store(thread: Thread, message: Message, address: number, size: number): number {
  const { kernel, space } = thread;
  const { type, text } = message;
  kernel.tracer?.acquire(thread, message);
  const kept = text.subarray(0, size);
  return copyOut(space, address, MESSAGE_TYPE.encode({ type })) ||
    copyOut(space, address + MESSAGE_TYPE.size, kept) || kept.length;
}
