// The calls that name sockets, and that make and end connections.

import {
  EBADF,
  EINTR,
  EINVAL,
  EMFILE,
  ENFILE,
  ENOMEM,
  ENOTCONN,
  EOPNOTSUPP,
} from "../../abi/errno.ts";
import {
  AF_UNIX,
  SHUT_RD,
  SHUT_RDWR,
  SHUT_WR,
  SOCK_CLOEXEC,
  SOCK_NONBLOCK,
} from "../../abi/socket.ts";
import { addressOf, familyOf, nameIn } from "../../abi/socket_address.ts";
import { ADDRESS_FAMILY } from "../../abi/socket_structs.ts";
import { freeDescriptor } from "../../kernel/fs/descriptors.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Blocking } from "../../kernel/scheduling/wait.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { ConnectionSocket } from "./connection_socket.ts";
import {
  holdSocket,
  holdUnixSocket,
  identityOf,
  install,
  mayWait,
  SOCKET_FLAGS,
  touchSetup,
} from "./descriptors.ts";
import { autobind, bindTo, Destination } from "./names.ts";
import { SocketInode } from "./socket_inode.ts";
import type { UnixSocket } from "./unix_socket.ts";
import { ADDRESS_ARGUMENT, readAddress, writeAddress } from "./user_address.ts";

const DESCRIPTOR = arg.int("descriptor");
const ADDRESS_IN = [DESCRIPTOR, ADDRESS_ARGUMENT, arg.int("addressSize")] as const;
const ADDRESS_OUT = [DESCRIPTOR, arg.address("address"), arg.address("sizePointer")] as const;

const bind = defineSyscall<[number, number, number]>({
  name: "bind",
  args: ADDRESS_IN,
  transientErrors: [ENOMEM],
  touches: touchSetup,
  handler(thread, descriptor, pointer, length): number {
    const socket = holdUnixSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    const address = readAddress(thread.space, pointer, length);
    if (typeof address === "number") return address;
    if (length === ADDRESS_FAMILY.size && familyOf(address) === AF_UNIX) return autobind(socket);
    const name = nameIn(address);
    return name === undefined ? -EINVAL : bindTo(thread, socket, name);
  },
});

const listen = defineSyscall({
  name: "listen",
  args: [DESCRIPTOR, arg.id("backlog")],
  touches: touchSetup,
  handler(thread, descriptor, backlog): number {
    const socket = holdSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    if (!(socket instanceof ConnectionSocket)) return -EOPNOTSUPP;
    return socket.listen(Math.min(backlog, socket.sockets.limits.somaxconn), identityOf(thread));
  },
});

const connect = defineSyscall<[number, number, number]>({
  name: "connect",
  args: ADDRESS_IN,
  transientErrors: [EINTR, ENOMEM],
  canMeet(errno, [descriptor], thread): boolean {
    const inode = thread.files.file(descriptor)?.inode;
    return inode instanceof SocketInode && inode.socket instanceof ConnectionSocket &&
      (errno !== EINTR || mayWait(thread, descriptor));
  },
  touches: touchSetup,
  handler(thread, descriptor, pointer, length): number | Blocking {
    if (!thread.files.file(descriptor)) return -EBADF;
    const address = readAddress(thread.space, pointer, length);
    if (typeof address === "number") return address;
    const socket = holdUnixSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    const to = new Destination(thread, socket.sockets, address);
    return socket.connect(to, identityOf(thread), socket.file!.nonblocking);
  },
});

function* acceptConnection(
  thread: Thread,
  descriptor: number,
  pointer: number,
  lengthPointer: number,
  flags: number = 0,
): Blocking {
  if (!thread.files.file(descriptor)) return -EBADF;
  if (flags & ~(SOCK_NONBLOCK | SOCK_CLOEXEC)) return -EINVAL;
  const noRoom = (): number => Math.min(0, freeDescriptor(thread));
  const listener = noRoom() || holdSocket(thread, descriptor);
  if (typeof listener === "number") return listener;
  if (!(listener instanceof ConnectionSocket)) return -EOPNOTSUPP;
  // Another thread may have taken the last descriptor meanwhile. Then the connection goes on waiting.
  const error = (yield* listener.awaitConnection(listener.file!.nonblocking)) || noRoom();
  if (error) return error;
  const server = listener.accept();
  const fault = pointer &&
    writeAddress(thread.space, addressOf(server.peer!.name), pointer, lengthPointer);
  if (!fault) return install(thread, server, flags);
  server.close();
  return fault;
}

const ACCEPT = {
  transientErrors: [EINTR, EMFILE, ENFILE, ENOMEM],
  canMeet: (errno: number, [descriptor]: number[], thread: Thread): boolean =>
    errno !== EINTR || mayWait(thread, descriptor),
  touches: touchSetup,
  handler: acceptConnection,
};

/** A call that gives the address of a socket that it finds from the caller's. */
function addressCall(
  name: "getsockname" | "getpeername",
  find: (own: UnixSocket) => UnixSocket | undefined,
): Syscall {
  return defineSyscall<[number, number, number]>({
    name,
    args: ADDRESS_OUT,
    touches: touchSetup,
    handler(thread, descriptor, pointer, lengthPointer): number {
      const socket = holdUnixSocket(thread, descriptor);
      if (typeof socket === "number") return socket;
      const found = find(socket);
      if (!found) return -ENOTCONN;
      return writeAddress(thread.space, addressOf(found.name), pointer, lengthPointer);
    },
  });
}

const shutdown = defineSyscall({
  name: "shutdown",
  args: [DESCRIPTOR, arg.choice("how", { SHUT_RD, SHUT_WR, SHUT_RDWR })],
  touches: touchSetup,
  handler(thread, descriptor, how): number {
    const socket = holdUnixSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    if (how < SHUT_RD || how > SHUT_RDWR) return -EINVAL;
    socket.shutDown(how !== SHUT_WR, how !== SHUT_RD);
    return 0;
  },
});

/** From `bind` to `shutdown`. */
export const connectionSyscalls: readonly Syscall[] = [
  bind,
  listen,
  connect,
  defineSyscall<[number, number, number]>({ name: "accept", args: ADDRESS_OUT, ...ACCEPT }),
  defineSyscall<[number, number, number, number]>({
    name: "accept4",
    args: [...ADDRESS_OUT, arg.flags("flags", SOCKET_FLAGS)],
    ...ACCEPT,
  }),
  addressCall("getsockname", (own) => own),
  addressCall("getpeername", ({ peer }) => peer),
  shutdown,
];
