// What sockets add to a footprint.
//
// The two directions of a connection are independent, and each goes by the name of the socket that
// receives. Listeners, and sockets that can send to anyone, are all one object.

import { SOCK_STREAM } from "../../abi/socket.ts";
import type { FileUse } from "../../kernel/fs/inode.ts";
import type { Footprint, Gate } from "../../kernel/scheduling/footprint.ts";
import { ConnectionSocket } from "./connection_socket.ts";
import type { Socket } from "./socket.ts";
import { ADDRESSES, UNCONNECTED } from "./sockets.ts";
import { UnixSocket } from "./unix_socket.ts";

/** What the use of a socket touches. */
export function touchSocket(footprint: Footprint, socket: Socket, use: FileUse): void {
  if (use === "close") return touchClosing(footprint, socket);
  const peer = socket instanceof ConnectionSocket ? socket.peer : undefined;
  const [incoming, outgoing] = [socket.identity, peer?.identity ?? UNCONNECTED];
  if (use === "poll") { for (const name of [incoming, outgoing]) footprint.reads(name); }
  else {
    // Either direction can report a pending error.
    if (use === "read" || !peer || socket.error) footprint.writes(incoming, hasInput(socket));
    if (use === "write" || !peer || socket.error) {
      footprint.writes(outgoing, peer && hasInput(peer));
    }
  }
  const findsBytes = use === "read" && socket.type === SOCK_STREAM && socket.queue.length > 0;
  if (peer && !findsBytes) touchPeersEnd(footprint, peer);
}

/** Only a stream that waits for one byte, and for ever, has a gate. */
export function gateOfSocket(socket: Socket, length: number): Gate | undefined {
  const { lowWater, receiveTimeout } = socket.options;
  const isPlain = socket instanceof ConnectionSocket && socket.peer && socket.type === SOCK_STREAM;
  if (!isPlain || length === 0 || lowWater > 1 || receiveTimeout !== Infinity) return undefined;
  return { object: socket.identity, has: hasInput(socket), needs: 1 };
}

/** 1 if a read would not wait. */
function hasInput(socket: Socket): number {
  const { queue, error, receivesNoMore } = socket;
  const isUnconnected = socket instanceof ConnectionSocket && !socket.peer;
  return Number(isUnconnected || queue.length > 0 || error !== 0 || receivesNoMore);
}

/** The step depends on whether a connection's other end has been closed. */
export function touchPeersEnd(footprint: Footprint, peer: Socket): void {
  // Until it is accepted, it goes with its listener.
  if (!peer.file) footprint.reads(peer.identity);
  const inode = peer.reachedThrough?.inode;
  if (inode) footprint.reads(inode.nameOf("readers"));
}

function touchClosing(footprint: Footprint, socket: Socket): void {
  if (!(socket instanceof ConnectionSocket)) footprint.addsTo(UNCONNECTED);
  if (socket instanceof UnixSocket && socket.key !== undefined) footprint.addsTo(ADDRESSES);
  // It may be all that keeps files in flight open.
  if (socket.sockets.inFlight.all.size > 0) footprint.touchesAll();
}
