import { EINVAL } from "../../abi/errno.ts";
import { IPC_INFO, IPC_RMID, IPC_SET, IPC_STAT } from "../../abi/ipc.ts";
import { MSG_LIMITS } from "../../abi/ipc_structs.ts";
import { MSG_INFO, MSG_STAT, MSG_STAT_ANY } from "../../abi/msg.ts";
import { address, choice, int } from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { control, touchControl } from "../control.ts";
import type { MessageQueues } from "./message_queues.ts";

/** Linux reports these, though it uses none of them. */
const UNUSED_LIMITS = {
  msgpool: 512_000,
  msgmap: 16384,
  msgssz: 16,
  msgtql: 16384,
  msgseg: 0xffff,
};

/** `msgctl`, with all of Linux's commands. */
export function msgctl(queues: MessageQueues): Syscall {
  const { table, limits } = queues;
  const sum = (field: "qnum" | "cbytes"): number =>
    [...table].reduce((total, queue) => total + queues.stateOf(queue)[field], 0);
  return defineSyscall({
    name: "msgctl",
    args: [
      int("id"),
      choice("command", {
        IPC_RMID,
        IPC_SET,
        IPC_STAT,
        IPC_INFO,
        MSG_STAT,
        MSG_INFO,
        MSG_STAT_ANY,
      }),
      address("buffer"),
    ],
    touches(footprint, [id, command]): void {
      // A message that was handed to a waiting receiver has left the queue before `msg_lrpid` says so.
      if (command !== IPC_RMID) footprint.writes("waiters");
      touchControl(footprint, table, id, command);
    },
    handler(thread, id, command, buffer): number {
      if (id < 0) return -EINVAL;
      if (command !== IPC_INFO && command !== MSG_INFO) {
        return control(queues, thread, id, command, buffer);
      }
      const usage = command === MSG_INFO &&
        { msgpool: table.size, msgmap: sum("qnum"), msgtql: sum("cbytes") };
      return copyOut(
        thread.space,
        buffer,
        MSG_LIMITS.encode({ ...UNUSED_LIMITS, ...limits, ...usage }),
      ) || table.highestIndex;
    },
  });
}
