import { EAGAIN, ENOMEM } from "../../abi/errno.ts";
import { MSG_PEEK, MSG_TRUNC, SOCK_SEQPACKET } from "../../abi/socket.ts";
import type { Blocking } from "../../kernel/scheduling/wait.ts";
import { Patience } from "./patience.ts";
import type { Incoming, Socket } from "./socket.ts";

/** Receives one whole message, as every type of socket but a stream does. */
export function* receiveMessage(socket: Socket, incoming: Incoming): Blocking {
  const { buffer, flags, nonblocking } = incoming;
  const patience = new Patience(socket, "receiveTimeout", nonblocking);
  while (socket.error === 0 && socket.queue.length === 0) {
    if (socket.receivesNoMore) socket.acquire(socket.hangUp);
    // A datagram socket that is shut down reports the end only to a caller who would have waited.
    if (socket.receivesNoMore) return nonblocking && socket.type !== SOCK_SEQPACKET ? -EAGAIN : 0;
    const error = yield* patience.wait(`a message on ${socket.label}`, socket.waiters);
    if (error) return error;
  }
  if (socket.error) return socket.takeError();

  const packet = incoming.packet = socket.queue[0];
  socket.acquire(packet);
  const { length } = packet.bytes;
  const copied = buffer.fillFrom(packet.bytes);
  // A bad pointer loses the message, as in Linux. A lack of RAM does not.
  if (buffer.error === -ENOMEM) return buffer.error;
  const peeks = (flags & MSG_PEEK) !== 0;
  incoming.isTruncated = copied < length;
  incoming.rights = packet.takeRights(peeks);
  if (!peeks) socket.queue.shift()!.free();
  socket.received(peeks);
  return buffer.error || (flags & MSG_TRUNC ? length : copied);
}
