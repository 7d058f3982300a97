// What the calls that send and those that receive have in common: their flags and `struct msghdr`.

import { EFAULT, EINVAL, EMSGSIZE, EOPNOTSUPP } from "../../abi/errno.ts";
import {
  MSG_CMSG_CLOEXEC,
  MSG_DONTWAIT,
  MSG_NOSIGNAL,
  MSG_PEEK,
  MSG_TRUNC,
  MSG_WAITALL,
  SOCK_STREAM,
} from "../../abi/socket.ts";
import {
  MAX_ADDRESS_SIZE,
  MSG_EOR,
  MSG_MORE,
  MSG_OOB,
  MSG_WAITFORONE,
  MSGHDR,
  type Msghdr,
} from "../../abi/socket_structs.ts";
import { readRanges } from "../../kernel/fs/read_write.ts";
import { type Direction, MAX_TRANSFER } from "../../kernel/fs/transfer.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { lack } from "../../kernel/traps/refusal.ts";
import type { Movement } from "../../kernel/traps/syscall.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { USER_END } from "../../mm/page_table.ts";
import { peekInto } from "../../mm/peek.ts";
import { UserBuffer } from "../../mm/user_buffer.ts";
import { readStruct } from "../../mm/user_copy.ts";
import type { Socket } from "./socket.ts";

/** The most buffers in a message, and the most messages in one call. */
export const MAX_VECTOR = 1024;

/** The `MSG_` flags. */
export const MESSAGE_FLAGS: arg.Argument = arg.flags("flags", {
  MSG_OOB,
  MSG_PEEK,
  MSG_TRUNC,
  MSG_DONTWAIT,
  MSG_EOR,
  MSG_WAITALL,
  MSG_NOSIGNAL,
  MSG_MORE,
  MSG_WAITFORONE,
  MSG_CMSG_CLOEXEC,
});

/** For the reference page. */
export const NO_URGENT_DATA = "`MSG_OOB`: `EOPNOTSUPP`.";

/** Whether a call with these flags must fail rather than wait. */
export function isNonblocking({ file }: Socket, flags: number): boolean {
  return file!.nonblocking || (flags & MSG_DONTWAIT) !== 0;
}

/** The one buffer of `sendto` or `recvfrom`, or a negated errno. */
export function singleBuffer(space: AddressSpace, base: number, size: number): UserBuffer | number {
  const length = Math.min(size, MAX_TRANSFER);
  return base + length > USER_END ? -EFAULT : new UserBuffer(space, [{ base, length }]);
}

/** A user's `struct msghdr`, or a negated errno. With no address, its `nameLength` is 0. */
export function readHeader(space: AddressSpace, address: number): Msghdr | number {
  const header = readStruct(space, address, MSGHDR);
  if (typeof header === "number") return header;
  header.nameLength = header.name === 0 ? 0 : Math.min(header.nameLength, MAX_ADDRESS_SIZE);
  return header.nameLength < 0 ? -EINVAL : header;
}

/** The buffers of a message as one, or a negated errno. */
export function buffersOf(space: AddressSpace, header: Msghdr): UserBuffer | number {
  if (header.bufferCount > MAX_VECTOR) return -EMSGSIZE;
  const ranges = readRanges(space, header.buffers, header.bufferCount);
  return typeof ranges === "number" ? ranges : new UserBuffer(space, ranges);
}

/** The `moves` of a call that takes a `struct msghdr`. */
export function movesMessage(
  direction: Direction,
): (values: number[], thread: Thread) => Movement | undefined {
  return ([descriptor, pointer], { space }) => {
    const header = readStruct(space, pointer, MSGHDR, peekInto);
    const ranges = typeof header === "number"
      ? header
      : readRanges(space, header.buffers, header.bufferCount, peekInto);
    return typeof ranges === "number" ? undefined : { descriptor, direction, ranges };
  };
}

/** Fails a call with `MSG_OOB`. Only a stream has urgent data in Linux. */
export function refuseUrgentData(thread: Thread, { type }: Socket): number {
  return type === SOCK_STREAM ? lack(thread, EOPNOTSUPP, "MSG_OOB") : -EOPNOTSUPP;
}
