// The invariants of sockets. Those of files and of charges cover the rest.

import { KernelPanic } from "../../mm/panic.ts";
import { ConnectionSocket } from "./connection_socket.ts";
import type { Socket } from "./socket.ts";
import type { Sockets } from "./sockets.ts";

/** Panics unless every socket can be reached or collected, and the counts add up. */
export function checkSockets({ open, bound, inFlight }: Sockets): void {
  const queuedCosts = new Map<Socket, number>();
  for (const socket of open) {
    if (!socket.reachedThrough?.users) throw new KernelPanic(`${socket.label} is leaked`);
    for (const { sender, cost } of socket.queue) {
      queuedCosts.set(sender, (queuedCosts.get(sender) ?? 0) + cost);
    }
    socket.check();
  }
  for (const socket of open) {
    // A datagram that waits for room, and a cookie that waits for its event, are in no queue yet.
    const isExact = socket instanceof ConnectionSocket;
    const [counted, queued] = [socket.bytesInTransit, queuedCosts.get(socket) ?? 0];
    if (isExact ? counted === queued : counted >= queued) continue;
    throw new KernelPanic(`${socket.label} counts ${counted} bytes in transit, but has ${queued}`);
  }
  for (const socket of bound.values()) {
    if (socket.isClosed) throw new KernelPanic(`${socket.label} is closed, but keeps its name`);
  }
  for (const { holder } of inFlight.all) {
    if (holder?.isClosed) throw new KernelPanic(`${holder.label} is closed, but holds files`);
  }
}
