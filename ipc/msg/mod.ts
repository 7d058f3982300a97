// System V message queues, as a kernel module.

import type { Kernel } from "../../kernel/kernel.ts";
import type { Subsystem } from "../../kernel/module.ts";
import { settingsFiles } from "../../kernel/procfs/settings.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { leftover, objectView, OWNER_COLUMNS, sysvipcFile } from "../listing.ts";
import type { MessageQueue } from "./message_queue.ts";
import { MessageQueues, MSG_RANGES } from "./message_queues.ts";
import { msgctl } from "./msgctl.ts";
import { msgget } from "./msgget.ts";
import { msgrcv } from "./msgrcv.ts";
import { msgsnd } from "./msgsnd.ts";

const COLUMNS = {
  cbytes: 11,
  qnum: 10,
  lspid: 5,
  lrpid: 5,
  ...OWNER_COLUMNS,
  stime: 10,
  rtime: 10,
  ctime: 10,
};

/** Adds `msgget`, `msgsnd`, `msgrcv` and `msgctl` to a kernel. */
export function msgModule(kernel: Kernel): Subsystem {
  const queues = new MessageQueues(kernel);
  const { table } = queues;
  return {
    syscalls: [msgget(queues), msgsnd(queues), msgrcv(queues), msgctl(queues)],
    procFiles: () => ({
      "sysvipc/msg": sysvipcFile(table, "msqid", COLUMNS, (queue) => queues.stateOf(queue)),
      ...settingsFiles(queues.limits, MSG_RANGES),
      "sys/kernel/msg_next_id": table.nextIdFile(),
    }),
    check: () => [...table].forEach(check),
    leftovers: () =>
      [...table].map((queue) => leftover("queue", queue, `${queue.messages.length} unread`)),
    objects: () =>
      [...table].map((queue) =>
        objectView("queue", queue, `${queue.messages.length} unread, ${queue.cbytes} bytes`)
      ),
    shutDown: () => [...table].forEach((queue) => queues.remove(queue)),
  };
}

function check({ id, messages, cbytes, receivers }: MessageQueue): void {
  const held = messages.reduce((sum, { text }) => sum + text.length, 0);
  if (held !== cbytes) {
    throw new KernelPanic(`queue ${id} counts ${cbytes} bytes, but holds ${held}`);
  }
  for (const { thread: { pid, call }, wants } of receivers) {
    if (!call) throw new KernelPanic(`pid ${pid} is left among the receivers of queue ${id}`);
    if (messages.some(wants)) {
      throw new KernelPanic(`pid ${pid} sleeps on a message that queue ${id} has`);
    }
  }
}
