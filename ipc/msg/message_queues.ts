// The state of System V messages: the queues and their limits.

import { ENOSPC, EPERM } from "../../abi/errno.ts";
import { MSQID_DS, type MsqidDs } from "../../abi/ipc_structs.ts";
import type { Layout } from "../../abi/layout.ts";
import { MSG_STAT, MSG_STAT_ANY } from "../../abi/msg.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { isRoot } from "../../kernel/process/credentials.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Footprint } from "../../kernel/scheduling/footprint.ts";
import type { IpcKind } from "../control.ts";
import { IdTable, MAX_IDS, MAX_INT } from "../id_table.ts";
import { messageCost, MessageQueue } from "./message_queue.ts";

/** The range of each limit. */
export const MSG_RANGES = {
  msgmax: [0, MAX_INT],
  msgmnb: [0, MAX_INT],
  msgmni: [0, MAX_IDS],
} as const;

/** All the message queues of a machine. */
export class MessageQueues implements IpcKind<MessageQueue, MsqidDs> {
  readonly table: IdTable<MessageQueue> = new IdTable("queue");
  readonly layout: Layout<MsqidDs> = MSQID_DS;
  readonly statCommands = [MSG_STAT, MSG_STAT_ANY] as const;
  readonly limits: Record<keyof typeof MSG_RANGES, number>;

  constructor(private readonly kernel: Kernel) {
    this.limits = kernel.config.limits.declareAll(
      { msgmax: 8192, msgmnb: 16384, msgmni: 32000 },
      MSG_RANGES,
    );
  }

  /** Makes an empty queue. Returns its id or a negated errno. */
  create(creator: Thread, key: number, flags: number): number {
    const { kernel, limits, table } = this;
    if (table.size >= limits.msgmni) return -ENOSPC;
    return table.add(creator, key, flags, (base) => new MessageQueue(kernel, base, limits.msgmnb));
  }

  /** What sending and receiving touch. */
  touchMessages(footprint: Footprint, id: number): void {
    this.table.touchUse(footprint, id);
    const queue = this.table.find(id);
    if (queue) footprint.writes(queue.name, queue.messages.length);
  }

  stateOf(queue: MessageQueue): MsqidDs {
    return { ...queue, ...queue.permissions, qnum: queue.messages.length };
  }

  set({ credentials }: Thread, queue: MessageQueue, { qbytes }: MsqidDs): number {
    if (qbytes > this.limits.msgmnb && !isRoot(credentials)) return -EPERM;
    queue.qbytes = qbytes;
    queue.wakeEveryone();
    return 0;
  }

  remove(queue: MessageQueue): void {
    // A call that waits gets `EIDRM`, and one that has not started gets `EINVAL`.
    this.kernel.footprint?.writes("waiters");
    this.kernel.tracer?.release(this.kernel.running!, queue);
    queue.removed = true;
    queue.wakeEveryone();
    this.table.remove(queue);
    for (const { text } of queue.messages) this.kernel.memory.refund(messageCost(text.length));
  }
}
