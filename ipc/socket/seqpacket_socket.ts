import { ENOTCONN, EPIPE } from "../../abi/errno.ts";
import { SOCK_SEQPACKET } from "../../abi/socket.ts";
import type { Blocking } from "../../kernel/scheduling/wait.ts";
import { ConnectionSocket } from "./connection_socket.ts";
import { autobindIfAsked } from "./names.ts";
import { receiveMessage } from "./receive_message.ts";
import type { Incoming, Outgoing } from "./socket.ts";
import type { Sockets } from "./sockets.ts";

/** `SOCK_SEQPACKET`: whole messages over a connection. */
export class SeqpacketSocket extends ConnectionSocket {
  constructor(sockets: Sockets) {
    super(sockets, SOCK_SEQPACKET);
  }

  protected override another(): SeqpacketSocket {
    return new SeqpacketSocket(this.sockets);
  }

  /** 0 if it can send, or else a negated errno. That comes before any fault of the message. */
  checkConnection(): number {
    return this.takeError() || (this.peer ? 0 : -ENOTCONN);
  }

  /** As in Linux, an address is ignored, and `EPIPE` comes without `SIGPIPE`. */
  override *send(outgoing: Outgoing): Blocking {
    const { peer } = this;
    const error = this.checkConnection() || autobindIfAsked(this);
    if (error) return error;
    const packet = yield* this.packMessage(outgoing);
    if (typeof packet === "number") return packet;
    if (peer!.receivesNoMore) {
      packet.free();
      return -EPIPE;
    }
    this.post(packet, peer!, outgoing);
    return packet.bytes.length;
  }

  override receive(incoming: Incoming): number | Blocking {
    return this.peer ? receiveMessage(this, incoming) : -ENOTCONN;
  }
}
