// Between descriptors and sockets.

import { EBADF, ENOTSOCK, EOPNOTSUPP } from "../../abi/errno.ts";
import { O_RDWR } from "../../abi/fcntl.ts";
import { MSG_DONTWAIT, SOCK_CLOEXEC, SOCK_NONBLOCK } from "../../abi/socket.ts";
import type { Ucred } from "../../abi/socket_structs.ts";
import { openUnnamed } from "../../kernel/fs/descriptors.ts";
import { touchDescriptor } from "../../kernel/fs/touches.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Footprint } from "../../kernel/scheduling/footprint.ts";
import { lack } from "../../kernel/traps/refusal.ts";
import type { Socket } from "./socket.ts";
import { SocketInode } from "./socket_inode.ts";
import { touchSocket } from "./touches.ts";
import { UnixSocket } from "./unix_socket.ts";

/** The flags that a new socket's descriptor can have. */
export const SOCKET_FLAGS = { SOCK_NONBLOCK, SOCK_CLOEXEC } as const;

/** The socket of a descriptor, or a negated errno. The call holds its file from here on. */
export function holdSocket({ files, call }: Thread, descriptor: number): Socket | number {
  const file = files.file(descriptor);
  if (!file) return -EBADF;
  if (!(file.inode instanceof SocketInode)) return -ENOTSOCK;
  call!.hold(file);
  return file.inode.socket;
}

/** The same, for a call that a netlink socket cannot take. */
export function holdUnixSocket(thread: Thread, descriptor: number): UnixSocket | number {
  const socket = holdSocket(thread, descriptor);
  if (typeof socket === "number" || socket instanceof UnixSocket) return socket;
  return lack(thread, EOPNOTSUPP, "AF_NETLINK");
}

/** Gives a socket its file and a descriptor. Returns that; or closes it, and gives an errno. */
export function install(thread: Thread, socket: Socket, flags: number): number {
  const descriptor = openUnnamed(
    thread,
    { mode: 0o777, flags: O_RDWR | flags, label: ({ number }) => `socket:[${number}]` },
    (attributes) => new SocketInode(socket, attributes),
  );
  if (descriptor < 0) socket.close();
  else socket.file = thread.files.file(descriptor);
  return descriptor;
}

/** Whether a call on a descriptor, with these `MSG_` flags, may wait and so be interrupted. */
export function mayWait({ files }: Thread, descriptor: number, flags: number = 0): boolean {
  return files.file(descriptor)?.nonblocking === false && !(flags & MSG_DONTWAIT);
}

/** Who a thread is to `SO_PEERCRED`. */
export function identityOf({ pid, credentials: { uid, gid } }: Thread): Ucred {
  return { pid, uid: uid.effective, gid: gid.effective };
}

/** The `touches` of a call that names, connects, shuts down or sets a socket, or asks about one. */
export function touchSetup(
  footprint: Footprint,
  [descriptor]: [number, ...unknown[]],
  thread: Thread,
): void {
  const inode = touchDescriptor(footprint, thread, descriptor)?.inode;
  if (!(inode instanceof SocketInode)) return;
  for (const use of ["read", "write"] as const) touchSocket(footprint, inode.socket, use);
}
