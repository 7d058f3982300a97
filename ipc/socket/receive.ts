// `recvfrom`, `recvmsg` and `recvmmsg`.

import { EAGAIN, EINTR } from "../../abi/errno.ts";
import {
  MSG_CMSG_CLOEXEC,
  MSG_CTRUNC,
  MSG_DONTWAIT,
  MSG_TRUNC,
  MSG_WAITALL,
  SOCK_STREAM,
} from "../../abi/socket.ts";
import { addressOf } from "../../abi/socket_address.ts";
import {
  INT,
  MMSGHDR_SIZE,
  MSG_OOB,
  MSG_WAITFORONE,
  MSGHDR,
  MSGHDR_OUTPUTS,
} from "../../abi/socket_structs.ts";
import { POINTER, TIMESPEC } from "../../abi/structs.ts";
import { SOCKFS } from "../../kernel/fs/inode.ts";
import { movesBuffer } from "../../kernel/fs/read_write.ts";
import { gateOfRead, touchesFile } from "../../kernel/fs/touches.ts";
import { allowedBytes } from "../../kernel/fs/transfer_faults.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { type Blocking, ERESTARTSYS, resultOf } from "../../kernel/scheduling/wait.ts";
import { readDuration, toTimespec } from "../../kernel/time/timespec.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { ControlBuffer } from "./control_out.ts";
import { holdSocket, mayWait } from "./descriptors.ts";
import {
  buffersOf,
  isNonblocking,
  MAX_VECTOR,
  MESSAGE_FLAGS,
  movesMessage,
  NO_URGENT_DATA,
  readHeader,
  refuseUrgentData,
  singleBuffer,
} from "./message_header.ts";
import type { Incoming, Socket } from "./socket.ts";
import { UnixSocket } from "./unix_socket.ts";
import { writeAddress } from "./user_address.ts";

function* receive(thread: Thread, socket: Socket, incoming: Incoming): Blocking {
  if (incoming.flags & MSG_OOB) return refuseUrgentData(thread, socket);
  const { buffer } = incoming;
  buffer.remaining = allowedBytes(thread, socket.file!, buffer.remaining);
  return yield* resultOf(socket.receive(incoming));
}

/** The address of the sender, which is empty if that has no name. */
function senderOf({ packet }: Incoming): Uint8Array {
  const name = packet?.sender instanceof UnixSocket ? packet.sender.name : undefined;
  return name === undefined ? new Uint8Array() : addressOf(name);
}

/** Receives into a user's `struct msghdr`. Returns the bytes received, or a negated errno. */
function* receiveInto(thread: Thread, socket: Socket, pointer: number, flags: number): Blocking {
  const { space } = thread;
  const header = readHeader(space, pointer);
  if (typeof header === "number") return header;
  const buffer = buffersOf(space, header);
  if (typeof buffer === "number") return buffer;
  const incoming: Incoming = { buffer, flags, nonblocking: isNonblocking(socket, flags) };
  const result = yield* receive(thread, socket, incoming);
  const { packet, rights, isTruncated } = incoming;

  const control = new ControlBuffer(thread, header.control, header.controlLength);
  // At the end of a stream Linux gives credentials too, all zero.
  if (result >= 0 && socket.options.passesCredentials && (packet || socket.type === SOCK_STREAM)) {
    control.putCredentials(packet ? packet.credentials : { pid: 0, uid: 0, gid: 0 });
  }
  if (result >= 0 && rights) control.putFiles(rights.files, (flags & MSG_CMSG_CLOEXEC) !== 0);
  rights?.drop();
  if (result < 0) return result;

  const value = (flags & MSG_CMSG_CLOEXEC) | (isTruncated ? MSG_TRUNC : 0) |
    (control.isTruncated ? MSG_CTRUNC : 0);
  const { nameLength, flags: flagsField, controlLength } = MSGHDR_OUTPUTS;
  return (header.name &&
    writeAddress(space, senderOf(incoming), header.name, pointer + nameLength)) ||
    copyOut(space, pointer + flagsField, INT.encode({ value })) ||
    copyOut(space, pointer + controlLength, POINTER.encode({ value: control.used })) || result;
}

const RECEIVING = {
  transientErrors: [EINTR],
  touches: touchesFile("read"),
  unsupported: NO_URGENT_DATA,
};

const recvfrom = defineSyscall({
  name: "recvfrom",
  args: [
    arg.int("descriptor"),
    arg.address("buffer"),
    arg.size("length"),
    MESSAGE_FLAGS,
    arg.address("address"),
    arg.address("sizePointer"),
  ],
  ...RECEIVING,
  canMeet: (_errno, [descriptor, _buffer, _length, flags], thread) =>
    mayWait(thread, descriptor, flags),
  moves: (values) => values[3] & MSG_WAITALL ? undefined : movesBuffer("read")(values),
  gate: (values, thread) =>
    values[3] ? undefined : gateOfRead(values, thread, ({ fileSystem }) => fileSystem === SOCKFS),
  *handler(thread, descriptor, base, length, flags, pointer, sizePointer): Blocking {
    const buffer = singleBuffer(thread.space, base, length);
    if (typeof buffer === "number") return buffer;
    const socket = holdSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    const incoming: Incoming = { buffer, flags, nonblocking: isNonblocking(socket, flags) };
    const result = yield* receive(thread, socket, incoming);
    incoming.rights?.drop();
    if (result < 0 || pointer === 0) return result;
    return writeAddress(thread.space, senderOf(incoming), pointer, sizePointer) || result;
  },
});

const recvmsg = defineSyscall({
  name: "recvmsg",
  args: [arg.int("descriptor"), arg.address("message"), MESSAGE_FLAGS],
  ...RECEIVING,
  canMeet: (_errno, [descriptor, _message, flags], thread) => mayWait(thread, descriptor, flags),
  moves: (values, thread) =>
    values[2] & MSG_WAITALL ? undefined : movesMessage("read")(values, thread),
  handler(thread, descriptor, pointer, flags): number | Blocking {
    const socket = holdSocket(thread, descriptor);
    return typeof socket === "number" ? socket : receiveInto(thread, socket, pointer, flags);
  },
});

const recvmmsg = defineSyscall({
  name: "recvmmsg",
  args: [
    arg.int("descriptor"),
    arg.address("messages"),
    arg.id("count"),
    MESSAGE_FLAGS,
    arg.address("timeout"),
  ],
  ...RECEIVING,
  canMeet: (_errno, [descriptor, _messages, _count, flags], thread) =>
    mayWait(thread, descriptor, flags),
  *handler(thread, descriptor, array, count, flags, timeout): Blocking {
    const { space, kernel: { clock } } = thread;
    const duration = timeout === 0 ? Infinity : readDuration(space, timeout);
    if (duration < 0) return duration;
    const socket = holdSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    if (socket.error) return socket.takeError();

    const deadline = clock.now + duration;
    let received = 0;
    while (received < Math.min(count, MAX_VECTOR)) {
      const entry = array + received * MMSGHDR_SIZE;
      const value = yield* receiveInto(thread, socket, entry, flags);
      const error = value < 0 ? value : copyOut(space, entry + MSGHDR.size, INT.encode({ value }));
      if (error) {
        if (received === 0) return error;
        // The messages are returned now, and a lasting error by the next call.
        if (![EAGAIN, EINTR, ERESTARTSYS].includes(-error)) socket.error = -error;
        break;
      }
      received++;
      if (flags & MSG_WAITFORONE) flags |= MSG_DONTWAIT;
      // As in Linux, the timeout is looked at only after each message, and ends no wait.
      if (clock.now >= deadline) break;
    }
    if (received === 0 || timeout === 0) return received;
    const left = toTimespec(Math.max(0, deadline - clock.now));
    return copyOut(space, timeout, TIMESPEC.encode(left)) || received;
  },
});

/** The calls that receive. */
export const receiveSyscalls: readonly Syscall[] = [recvfrom, recvmsg, recvmmsg];
