import { ENOSPC } from "../../abi/errno.ts";
import { IPC_CREAT, IPC_EXCL } from "../../abi/ipc.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import type { MessageQueues } from "./message_queues.ts";

/** `msgget`: the id of a key's queue, which it may create. */
export function msgget(queues: MessageQueues): Syscall {
  return defineSyscall({
    name: "msgget",
    args: [arg.key("key"), arg.flags("flags", { IPC_CREAT, IPC_EXCL })],
    transientErrors: [ENOSPC],
    canMeet: (_errno, [key, flags]) => queues.table.creates(key, flags),
    touches: (footprint, [key, flags]) => queues.table.touchKey(footprint, key, flags),
    handler: (thread, key, flags) =>
      queues.table.get(thread.credentials, key, flags, {
        create: () => queues.create(thread, key, flags),
        suits: () => 0,
      }),
  });
}
