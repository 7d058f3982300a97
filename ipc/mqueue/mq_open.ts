// `mq_open` and `mq_unlink`. The C library takes the leading slash off a name before it calls them.

import {
  EACCES,
  EEXIST,
  EINVAL,
  EMFILE,
  ENAMETOOLONG,
  ENFILE,
  ENOENT,
  ENOMEM,
  ENOSPC,
  EPERM,
} from "../../abi/errno.ts";
import {
  O_ACCMODE,
  O_APPEND,
  O_CLOEXEC,
  O_CREAT,
  O_EXCL,
  O_NONBLOCK,
  O_RDONLY,
  O_RDWR,
  O_WRONLY,
  R_OK,
  W_OK,
} from "../../abi/fcntl.ts";
import { MQ_ATTR } from "../../abi/mqueue.ts";
import { octalMode } from "../../abi/names.ts";
import { fromOsString } from "../../abi/os_string.ts";
import { freeDescriptor } from "../../kernel/fs/descriptors.ts";
import { PERMISSION_BITS } from "../../kernel/fs/inode.ts";
import { OpenFile } from "../../kernel/fs/open_file.ts";
import { NAME_MAX, readPath } from "../../kernel/fs/path.ts";
import { TREE } from "../../kernel/fs/touches.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { refuse } from "../../kernel/traps/refusal.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { readStruct } from "../../mm/user_copy.ts";
import type { PosixQueue } from "./posix_queue.ts";
import type { PosixQueues } from "./posix_queues.ts";

const NAME = arg.string("name");
const OPEN_ARGS = [
  NAME,
  arg.flags("flags", { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_EXCL, O_NONBLOCK, O_CLOEXEC }),
  arg.flags("mode", {}),
  arg.address("attributes"),
] as const;
const OPEN_ERRORS = [EMFILE, ENFILE, ENOMEM, ENOSPC];
/** The permissions that each access mode needs. */
const NEEDED = [R_OK, W_OK, R_OK | W_OK];

function readName(thread: Thread, address: number): string | number {
  const name = readPath(thread, address);
  return name === "" ? -ENOENT : name;
}

/** 0 if a name could be a queue's, or else a negated errno. */
function checkQueueName(thread: Thread, name: string): number {
  if (name === "." || name === ".." || name.includes("/")) {
    return refuse(thread, EACCES, "a queue's name has one slash, at its start, and is not . or ..");
  }
  return fromOsString(name).length > NAME_MAX ? -ENAMETOOLONG : 0;
}

function openExisting(thread: Thread, queue: PosixQueue, flags: number): PosixQueue | number {
  if (flags & O_CREAT && flags & O_EXCL) return -EEXIST;
  const needed = NEEDED[flags & O_ACCMODE];
  if (needed === undefined) return -EINVAL;
  if (queue.allows(thread.credentials, needed)) return queue;
  const mode = octalMode(queue.mode & PERMISSION_BITS);
  return refuse(thread, EACCES, `${queue.label} has mode ${mode}`);
}

/** `mq_open`: a descriptor for a queue, which it may create. It always closes at `execve`. */
export function mqOpen(queues: PosixQueues): Syscall {
  return defineSyscall<[number, number, number, number]>({
    name: "mq_open",
    args: OPEN_ARGS,
    transientErrors: OPEN_ERRORS,
    canMeet: (errno, [_name, flags]) => errno !== ENOSPC || (flags & O_CREAT) !== 0,
    touches: (footprint, [_name, flags], { files }) => {
      footprint[flags & O_CREAT ? "writes" : "reads"](TREE);
      footprint.reads(files.context.name);
    },
    handler(thread, nameAddress, flags, mode, attributes): number {
      const wanted = attributes === 0 ? undefined : readStruct(thread.space, attributes, MQ_ATTR);
      if (typeof wanted === "number") return wanted;
      const name = readName(thread, nameAddress);
      if (typeof name === "number") return name;
      const descriptor = freeDescriptor(thread);
      const error = descriptor < 0 ? descriptor : checkQueueName(thread, name);
      if (error) return error;

      const found = queues.named.get(name);
      if (!found && !(flags & O_CREAT)) return -ENOENT;
      const queue = found
        ? openExisting(thread, found, flags)
        : queues.create(thread, name, mode, wanted);
      if (typeof queue === "number") return queue;
      const kept = flags & (O_ACCMODE | O_NONBLOCK | O_APPEND);
      const file = new OpenFile(thread.kernel.fs, queue, kept, `/${name}`);
      return thread.files.set(descriptor, file, true);
    },
  });
}

/** `mq_unlink`: removes a queue's name. Only its owner and root may. */
export function mqUnlink(queues: PosixQueues): Syscall {
  return defineSyscall({
    name: "mq_unlink",
    args: [NAME],
    touches: (footprint) => footprint.writes(TREE),
    handler(thread, address): number {
      const name = readName(thread, address);
      if (typeof name === "number") return name;
      const queue = checkQueueName(thread, name) || (queues.named.get(name) ?? -ENOENT);
      if (typeof queue === "number") return queue;
      if (!queue.belongsTo(thread.credentials)) return -EPERM;
      queues.unlink(queue);
      return 0;
    },
  });
}
