// `SOCK_STREAM`: bytes, with no borders between writes. But one read never joins bytes that came
// from different senders under `SO_PASSCRED`, and it ends after bytes that came with files.

import { EINVAL, EISCONN, ENOTCONN, EOPNOTSUPP, EPIPE } from "../../abi/errno.ts";
import { MSG_PEEK, MSG_WAITALL, SOCK_STREAM } from "../../abi/socket.ts";
import type { Blocking } from "../../kernel/scheduling/wait.ts";
import { ConnectionSocket } from "./connection_socket.ts";
import type { Packet } from "./packet.ts";
import { Patience } from "./patience.ts";
import type { Incoming, Outgoing } from "./socket.ts";
import type { Sockets } from "./sockets.ts";
import { touchPeersEnd } from "./touches.ts";

/** The most bytes in one packet, as Linux has it. */
const MAX_PACKET = 36_544;

/** A stream socket. */
export class StreamSocket extends ConnectionSocket {
  constructor(sockets: Sockets) {
    super(sockets, SOCK_STREAM);
  }

  protected override another(): StreamSocket {
    return new StreamSocket(this.sockets);
  }

  override *send(outgoing: Outgoing): Blocking {
    const { peer } = this;
    const { buffer, to } = outgoing;
    if (to) return peer ? -EISCONN : -EOPNOTSUPP;
    if (!peer) return -ENOTCONN;
    let sent = 0;
    let isBroken = this.sendsNoMore;
    while (!isBroken && buffer.remaining > 0) {
      // Two packets fit in the buffer, so that the reader and the writer can work at once.
      const length = Math.min(buffer.remaining, (this.options.sendBuffer >> 1) - 64, MAX_PACKET);
      const packet = yield* this.pack(outgoing, length);
      if (typeof packet === "number") return sent || packet;
      isBroken = peer.receivesNoMore;
      if (isBroken) packet.free();
      else {
        this.post(packet, peer, outgoing);
        sent += length;
      }
    }
    outgoing.isBroken = isBroken && sent === 0;
    return outgoing.isBroken ? -EPIPE : sent;
  }

  override *receive(incoming: Incoming): Blocking {
    if (!this.peer) return -EINVAL;
    const { buffer, flags, nonblocking } = incoming;
    const size = buffer.remaining;
    const enough = (flags & MSG_WAITALL ? size : Math.min(size, this.options.lowWater)) || 1;
    const patience = new Patience(this, "receiveTimeout", nonblocking);
    for (let done = 0;;) {
      const [count, isOver] = this.#read(incoming);
      done += count;
      if (isOver || done >= enough) return done || buffer.error;
      const { footprint } = this.sockets.kernel;
      if (footprint) touchPeersEnd(footprint, this.peer);
      if (this.error || this.receivesNoMore) {
        this.acquire(this.hangUp);
        const error = this.takeError();
        return done || error;
      }
      const error = yield* patience.wait(`data on ${this.label}`, this.waiters);
      if (error) return done || error;
    }
  }

  /** Reads what is there now. `isOver` says that the call must end, however little it has got. */
  #read(incoming: Incoming): [count: number, isOver: boolean] {
    let count = 0;
    const { buffer, flags } = incoming;
    const peeks = (flags & MSG_PEEK) !== 0;
    for (let index = 0; index < this.queue.length;) {
      const packet = this.queue[index];
      const first = incoming.packet ??= packet;
      if (this.options.passesCredentials && !haveOneSender(first, packet)) return [count, true];
      this.acquire(packet);
      const copied = buffer.fillFrom(packet.unread);
      // As in Linux, a bad pointer takes nothing of the packet at which it is met.
      if (buffer.error) return [count, true];
      count += copied;
      incoming.rights = packet.takeRights(peeks);
      if (peeks) index++;
      else if ((packet.consumed += copied) === packet.bytes.length) this.queue.shift()!.free();
      if (incoming.rights || (!peeks && buffer.remaining === 0)) return [count, true];
    }
    return [count, peeks && this.queue.length > 0];
  }
}

function haveOneSender({ credentials: one }: Packet, { credentials: other }: Packet): boolean {
  return one?.pid === other?.pid && one?.uid === other?.uid && one?.gid === other?.gid;
}
