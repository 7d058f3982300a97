// What sockets add to a footprint.
//
// The two directions of a connection are independent, and each goes by the name of the socket that
// receives. All else is one object: addresses, listeners, and sockets that can send to anyone.

import type { FileUse } from "../../kernel/fs/inode.ts";
import { touchDescriptor } from "../../kernel/fs/touches.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Footprint } from "../../kernel/scheduling/footprint.ts";
import { ConnectionSocket } from "./connection_socket.ts";
import type { Socket } from "./socket.ts";
import { SocketInode } from "./socket_inode.ts";
import { UnixSocket } from "./unix_socket.ts";

/** That one object. */
export const UNCONNECTED = "unconnected sockets";

/** What the use of a socket touches. */
export function touchSocket(footprint: Footprint, socket: Socket, use: FileUse): void {
  const peer = socket instanceof ConnectionSocket ? socket.peer : undefined;
  const both = [socket.identity, peer?.identity ?? UNCONNECTED];
  if (use === "close") return touchClosing(footprint, socket, both);
  if (use === "poll") return both.forEach((name) => footprint.reads(name));
  // Either direction can report a pending error.
  const changed = !peer || socket.error ? both : use === "read" ? [both[0]] : [both[1]];
  for (const name of changed) footprint.writes(name);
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

function touchClosing(footprint: Footprint, socket: Socket, names: string[]): void {
  const backlog = socket instanceof ConnectionSocket ? socket.backlog ?? [] : [];
  for (const server of backlog) names.push(server.identity, server.peer!.identity);
  // Its address becomes free.
  if (socket instanceof UnixSocket && socket.key !== undefined) names.push(UNCONNECTED);
  for (const name of names) footprint.addsTo(name);
  // It may be all that keeps files in flight open.
  if (socket.sockets.inFlight.all.size > 0) footprint.touchesAll();
}
