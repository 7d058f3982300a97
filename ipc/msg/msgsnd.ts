import { EACCES, EAGAIN, EINTR, EINVAL, ENOMEM } from "../../abi/errno.ts";
import { IPC_NOWAIT } from "../../abi/ipc.ts";
import { MESSAGE_TYPE } from "../../abi/ipc_structs.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { type Blocking, ERESTARTNOHAND } from "../../kernel/scheduling/wait.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { copyIn, readStruct } from "../../mm/user_copy.ts";
import { mayAccess, WRITE } from "../permissions.ts";
import { type Message, messageCost, type MessageQueue } from "./message_queue.ts";
import type { MessageQueues } from "./message_queues.ts";

/** `msgsnd`: adds a message to a queue, waiting for room if need be. */
export function msgsnd(queues: MessageQueues): Syscall {
  return defineSyscall({
    name: "msgsnd",
    args: [
      arg.int("id"),
      arg.address("message"),
      arg.size("size"),
      arg.flags("flags", { IPC_NOWAIT }),
    ],
    transientErrors: [EINTR, ENOMEM],
    canMeet: (errno, [_id, _address, _size, flags]) => errno !== EINTR || !(flags & IPC_NOWAIT),
    touches: (footprint, [id]) => queues.touchMessages(footprint, id),
    *handler(thread, id, address, size, flags): Blocking {
      const { space, kernel: { memory } } = thread;
      const head = readStruct(space, address, MESSAGE_TYPE);
      if (typeof head === "number") return head;
      const type = BigInt.asIntN(64, head.type);
      if (id < 0 || size > queues.limits.msgmax || type < 1n) return -EINVAL;
      if (!memory.charge(messageCost(size))) return -ENOMEM;
      const text = new Uint8Array(size);
      const error = copyIn(space, address + MESSAGE_TYPE.size, text) ||
        (yield* send(thread, queues.table.find(id), { type, text }, flags));
      if (error) memory.refund(messageCost(size));
      return error;
    },
  });
}

function* send(
  thread: Thread,
  queue: MessageQueue | undefined,
  message: Message,
  flags: number,
): Blocking {
  if (!queue) return -EINVAL;
  for (;;) {
    if (!mayAccess(thread.credentials, queue.permissions, WRITE)) return -EACCES;
    if (queue.hasRoomFor(message)) break;
    if (flags & IPC_NOWAIT) return -EAGAIN;
    const wakeup = yield { reason: `room in queue ${queue.id}`, queue: queue.senders };
    if (queue.removed) return queue.dismiss(thread);
    if (wakeup === "interrupted") return -ERESTARTNOHAND;
  }
  queue.lspid = thread.pid;
  queue.stime = thread.kernel.clock.date;
  thread.kernel.tracer?.release(thread, message);
  queue.put(message);
  return 0;
}
