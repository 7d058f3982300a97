// `sendto`, `sendmsg` and `sendmmsg`.

import { EINTR, ENOBUFS, EOPNOTSUPP, ETOOMANYREFS } from "../../abi/errno.ts";
import { RLIMIT_NOFILE } from "../../abi/resource.ts";
import { SIGPIPE } from "../../abi/signals.ts";
import { MSG_NOSIGNAL } from "../../abi/socket.ts";
import { INT, MMSGHDR_SIZE, MSG_OOB, MSGHDR } from "../../abi/socket_structs.ts";
import type { OpenFile } from "../../kernel/fs/open_file.ts";
import { movesBuffer } from "../../kernel/fs/read_write.ts";
import { touchesFile } from "../../kernel/fs/touches.ts";
import { allowedBytes, failWrite } from "../../kernel/fs/transfer_faults.ts";
import { isRoot } from "../../kernel/process/credentials.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { type Blocking, resultOf } from "../../kernel/scheduling/wait.ts";
import { signalCaller } from "../../kernel/signals/send.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { lack, refuse } from "../../kernel/traps/refusal.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import type { UserBuffer } from "../../mm/user_buffer.ts";
import { copyIn, copyOut } from "../../mm/user_copy.ts";
import { type Control, MAX_CONTROL, parseControl } from "./control_in.ts";
import { holdSocket, mayWait } from "./descriptors.ts";
import { Rights } from "./in_flight.ts";
import { MESSAGE_ARGUMENT } from "./message_argument.ts";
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
import { Destination } from "./names.ts";
import { SeqpacketSocket } from "./seqpacket_socket.ts";
import type { Outgoing, Socket } from "./socket.ts";
import type { Sockets } from "./sockets.ts";
import { UnixSocket } from "./unix_socket.ts";
import { ADDRESS_ARGUMENT, readAddress } from "./user_address.ts";

/** The parts of a message, as read from user memory. An empty address is none. */
interface Message {
  readonly buffer: UserBuffer;
  readonly address: Uint8Array;
  /** A negated errno if the control messages are not valid. */
  readonly control?: Control | number;
}

function* send(thread: Thread, socket: Socket, message: Message, flags: number): Blocking {
  if (!(socket instanceof UnixSocket)) return lack(thread, EOPNOTSUPP, "AF_NETLINK");
  const { buffer, address, control } = message;
  const error = socket instanceof SeqpacketSocket ? socket.checkConnection() : 0;
  if (error) return error;
  if (typeof control === "number") return control;
  if (flags & MSG_OOB) return refuseUrgentData(thread, socket);
  buffer.remaining = allowedBytes(thread, socket.file!, buffer.remaining);
  const { sockets } = socket;
  const outgoing: Outgoing = {
    caller: thread,
    buffer,
    nonblocking: isNonblocking(socket, flags),
    to: address.length > 0 ? new Destination(thread, sockets, address) : undefined,
    rights: control?.files.length ? launch(thread, sockets, control.files) : undefined,
    credentials: control?.credentials,
  };
  const result = yield* resultOf(socket.send(outgoing));
  if (outgoing.rights instanceof Rights) outgoing.rights.drop();
  if (outgoing.isBroken && !(flags & MSG_NOSIGNAL)) {
    signalCaller(thread, SIGPIPE);
  }
  return result;
}

/** Puts files in flight, or gives a negated errno. */
function launch(thread: Thread, { inFlight }: Sockets, files: OpenFile[]): Rights | number {
  const { credentials, rlimits } = thread;
  const user = credentials.uid.real;
  if (!isRoot(credentials) && inFlight.exceeds(user, rlimits[RLIMIT_NOFILE].cur)) {
    return refuse(thread, ETOOMANYREFS, "the user has more than RLIMIT_NOFILE files in flight");
  }
  return inFlight.canGrow(files.length) ? inFlight.add(files, user) : -ENOBUFS;
}

/** The message that a `struct msghdr` describes, or a negated errno. */
function readMessage(thread: Thread, pointer: number): Message | number {
  const { space } = thread;
  const header = readHeader(space, pointer);
  if (typeof header === "number") return header;
  const address = readAddress(space, header.name, header.nameLength);
  if (typeof address === "number") return address;
  const buffer = buffersOf(space, header);
  if (typeof buffer === "number") return buffer;
  if (header.controlLength >= MAX_CONTROL) return -ENOBUFS;
  const bytes = new Uint8Array(header.controlLength);
  return copyIn(space, header.control, bytes) ||
    { buffer, address, control: parseControl(thread, bytes) };
}

/** What the three declarations share, given which argument has the flags. */
function sending(
  flagsPlace: number,
): Omit<Syscall<[number, ...number[]]>, "name" | "args" | "handler"> {
  return {
    transientErrors: [EINTR, ENOBUFS],
    canMeet: (errno, values, thread) =>
      errno !== EINTR || mayWait(thread, values[0], values[flagsPlace]),
    fail: (errno, values, thread) =>
      values[flagsPlace] & MSG_NOSIGNAL ? -errno : failWrite(thread, values[0], errno),
    touches: touchesFile("write"),
    unsupported: NO_URGENT_DATA,
  };
}

const sendto = defineSyscall({
  name: "sendto",
  args: [
    arg.int("descriptor"),
    arg.buffer("bytes"),
    arg.size("length"),
    MESSAGE_FLAGS,
    ADDRESS_ARGUMENT,
    arg.int("addressSize"),
  ],
  ...sending(3),
  moves: movesBuffer("write"),
  handler(thread, descriptor, base, length, flags, pointer, addressSize): number | Blocking {
    const buffer = singleBuffer(thread.space, base, length);
    if (typeof buffer === "number") return buffer;
    const socket = holdSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    const address = readAddress(thread.space, pointer, pointer && addressSize);
    return typeof address === "number" ? address : send(thread, socket, { buffer, address }, flags);
  },
});

const sendmsg = defineSyscall({
  name: "sendmsg",
  args: [arg.int("descriptor"), MESSAGE_ARGUMENT, MESSAGE_FLAGS],
  ...sending(2),
  moves: movesMessage("write"),
  handler(thread, descriptor, pointer, flags): number | Blocking {
    const socket = holdSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    const message = readMessage(thread, pointer);
    return typeof message === "number" ? message : send(thread, socket, message, flags);
  },
});

const sendmmsg = defineSyscall({
  name: "sendmmsg",
  args: [arg.int("descriptor"), arg.address("messages"), arg.id("count"), MESSAGE_FLAGS],
  ...sending(3),
  *handler(thread, descriptor, array, count, flags): Blocking {
    const { space } = thread;
    const socket = holdSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    let sent = 0;
    while (sent < Math.min(count, MAX_VECTOR)) {
      const entry = array + sent * MMSGHDR_SIZE;
      const message = readMessage(thread, entry);
      if (typeof message === "number") return sent || message;
      const value = yield* send(thread, socket, message, flags);
      const error = value < 0 ? value : copyOut(space, entry + MSGHDR.size, INT.encode({ value }));
      if (error) return sent || error;
      sent++;
      // A stream has taken only part of this one, so the next must not follow.
      if (message.buffer.remaining > 0) break;
    }
    return sent;
  },
});

/** The calls that send. */
export const sendSyscalls: readonly Syscall[] = [sendto, sendmsg, sendmmsg];
