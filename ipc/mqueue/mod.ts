// POSIX message queues, as a kernel module.

import { octalMode } from "../../abi/names.ts";
import { PERMISSION_BITS } from "../../kernel/fs/inode.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Subsystem } from "../../kernel/module.ts";
import { settingsFiles } from "../../kernel/procfs/settings.ts";
import type { Leftover } from "../../kernel/report/report.ts";
import type { ObjectView } from "../../kernel/report/snapshot.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { mqGetsetattr } from "./mq_getsetattr.ts";
import { mqNotify } from "./mq_notify.ts";
import { mqOpen, mqUnlink } from "./mq_open.ts";
import { PosixQueue } from "./posix_queue.ts";
import { MQUEUE_RANGES, PosixQueues } from "./posix_queues.ts";
import { mqTimedreceive, mqTimedsend } from "./transfer.ts";

/** Adds the six `mq_` calls to a kernel. */
export function mqueueModule(kernel: Kernel): Subsystem {
  const queues = new PosixQueues(kernel);
  const { named, creators, limits } = queues;
  kernel.fs.descriptorListeners.push((_table, { inode }) => {
    if (inode instanceof PosixQueue) inode.unregisterOwner(kernel.running!.pid);
  });
  return {
    syscalls: [
      mqOpen(queues),
      mqUnlink(queues),
      mqTimedsend,
      mqTimedreceive,
      mqNotify,
      mqGetsetattr,
    ],
    procFiles: () => settingsFiles(limits, MQUEUE_RANGES, () => "sys/fs/mqueue"),
    // A process that shares its descriptors with another ends without closing them.
    onExit: ({ pid }) => creators.forEach((_creator, queue) => queue.unregisterOwner(pid)),
    check: () => creators.forEach((_creator, queue) => checkRegistration(kernel, queue)),
    leftovers: () => [...named.values()].map(leftover),
    objects: () => [...named.values()].map(describe),
    shutDown: () => named.forEach((queue) => queues.unlink(queue)),
  };
}

function checkRegistration({ processes }: Kernel, { registration, label }: PosixQueue): void {
  if (!registration || processes.get(registration.pid)?.isZombie === false) return;
  throw new KernelPanic(`pid ${registration.pid} has ended, but is registered with ${label}`);
}

function leftover({ number, name, mode, messages }: PosixQueue): Leftover {
  const description = `mode ${octalMode(mode & PERMISSION_BITS)}, ${messages.length} unread`;
  return { kind: "POSIX queue", id: number, key: 0, name: `/${name}`, description };
}

function describe({ number, name, messages, unreadBytes }: PosixQueue): ObjectView {
  const description = `/${name}, ${messages.length} unread, ${unreadBytes} bytes`;
  return { kind: "queue", id: number, description, frames: [] };
}
