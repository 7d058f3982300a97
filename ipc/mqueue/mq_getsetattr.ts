import { EBADF, EINVAL } from "../../abi/errno.ts";
import { O_NONBLOCK } from "../../abi/fcntl.ts";
import { MQ_ATTR } from "../../abi/mqueue.ts";
import { touchDescriptor, touchFlags } from "../../kernel/fs/touches.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { holdQueue } from "./queue_file.ts";

/** Gives a queue's attributes, and sets the one that can change: `O_NONBLOCK`, of this opening. */
export const mqGetsetattr: Syscall = defineSyscall({
  name: "mq_getsetattr",
  args: [arg.int("descriptor"), arg.address("attributes"), arg.address("oldAttributes")],
  touches(footprint, [descriptor, address], thread): void {
    const file = touchDescriptor(footprint, thread, descriptor, "poll");
    if (file && address !== 0) touchFlags(footprint, file);
  },
  handler(thread, descriptor, address, oldAddress): number {
    const { space } = thread;
    const wanted = address === 0 ? undefined : readStruct(space, address, MQ_ATTR);
    if (typeof wanted === "number") return wanted;
    if (wanted && wanted.flags !== 0 && wanted.flags !== O_NONBLOCK) return -EINVAL;
    const file = holdQueue(thread, descriptor);
    if (!file) return -EBADF;
    const { capacity, messages } = file.inode;
    const old = { ...capacity, flags: file.flags & O_NONBLOCK, curmsgs: messages.length };
    if (wanted) file.flags = (file.flags & ~O_NONBLOCK) | wanted.flags;
    return oldAddress && copyOut(space, oldAddress, MQ_ATTR.encode(old));
  },
});
