// The POSIX message queues of a machine: their names, their limits, and what each user's may hold.

import { EINVAL, EMFILE, ENOMEM, ENOSPC } from "../../abi/errno.ts";
import { MQ_PRIO_MAX, type MqAttr } from "../../abi/mqueue.ts";
import { RLIMIT_MSGQUEUE } from "../../abi/resource.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import { isRoot } from "../../kernel/process/credentials.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { refuse } from "../../kernel/traps/refusal.ts";
import { MAX_INT } from "../id_table.ts";
import { PosixQueue } from "./posix_queue.ts";

/** Not even root's queues can have more messages, or larger ones. */
const HARD_MAXMSG = 65536, HARD_MSGSIZE = 16 * 2 ** 20;

/** The range of each limit. */
export const MQUEUE_RANGES = {
  queues_max: [0, MAX_INT],
  msg_max: [1, HARD_MAXMSG],
  msgsize_max: [128, HARD_MSGSIZE],
  msg_default: [1, HARD_MAXMSG],
  msgsize_default: [128, HARD_MSGSIZE],
} as const;

const DEFAULT_LIMITS = {
  queues_max: 256,
  msg_max: 10,
  msgsize_max: 8192,
  msg_default: 10,
  msgsize_default: 8192,
};

/** What a queue counts against `RLIMIT_MSGQUEUE`: all that it could hold, with Linux's overhead. */
function reservedFor({ maxmsg, msgsize }: PosixQueue["capacity"]): number {
  return maxmsg * (msgsize + 48) + Math.min(maxmsg, MQ_PRIO_MAX) * 48;
}

/** All the POSIX message queues of a machine. */
export class PosixQueues {
  readonly named: Map<string, PosixQueue> = new Map();
  /** Every queue, with a name or not, and the real user who made it. */
  readonly creators: Map<PosixQueue, number> = new Map();
  readonly limits: Record<keyof typeof MQUEUE_RANGES, number>;

  constructor(private readonly kernel: Kernel) {
    this.limits = kernel.config.limits.declareAll(DEFAULT_LIMITS, MQUEUE_RANGES);
  }

  /** Makes a queue, or gives a negated errno. */
  create(thread: Thread, name: string, mode: number, wanted?: MqAttr): PosixQueue | number {
    const { kernel, limits, creators } = this;
    const { credentials, files, rlimits } = thread;
    const { uid, gid } = credentials;
    const byRoot = isRoot(credentials);
    if (creators.size >= limits.queues_max && !byRoot) return -ENOSPC;
    const { maxmsg, msgsize } = wanted ?? {
      maxmsg: Math.min(limits.msg_default, limits.msg_max),
      msgsize: Math.min(limits.msgsize_default, limits.msgsize_max),
    };
    if (maxmsg <= 0 || msgsize <= 0) return -EINVAL;
    const [most, largest] = byRoot
      ? [HARD_MAXMSG, HARD_MSGSIZE]
      : [limits.msg_max, limits.msgsize_max];
    if (maxmsg > most || msgsize > largest) {
      return refuse(thread, EINVAL, `a queue may have ${most} messages of ${largest} bytes`);
    }
    const capacity = { maxmsg, msgsize };
    if (this.#reservedBy(uid.real) + reservedFor(capacity) > rlimits[RLIMIT_MSGQUEUE].cur) {
      return refuse(thread, EMFILE, "the user's queues would exceed RLIMIT_MSGQUEUE");
    }
    const queue = kernel.fs.create(
      { uid: uid.effective, gid: gid.effective, mode: mode & ~files.umask },
      (attributes) =>
        new PosixQueue(kernel, attributes, name, capacity, (freed) => creators.delete(freed)),
    );
    if (!queue) return -ENOMEM;
    queue.links = 1;
    this.named.set(name, queue);
    creators.set(queue, uid.real);
    return queue;
  }

  #reservedBy(user: number): number {
    let bytes = 0;
    for (const [{ capacity }, creator] of this.creators) {
      if (creator === user) bytes += reservedFor(capacity);
    }
    return bytes;
  }

  /** Takes a queue's name away. It lives on while it is open. */
  unlink(queue: PosixQueue): void {
    this.named.delete(queue.name);
    this.kernel.footprint?.addsTo(queue.nameOf("status"));
    queue.links = 0;
    queue.ctime = this.kernel.fs.now;
    this.kernel.fs.discard(queue);
  }
}
