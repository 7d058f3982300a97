// The one use of `AF_NETLINK` here. For `mq_notify` with `SIGEV_THREAD`, the C library makes such a
// socket, and a thread of its own reads the cookies that the kernel sends there. That is all that
// it can do: it has no address, and nothing can be sent through it.

import { EOPNOTSUPP } from "../../abi/errno.ts";
import { AF_NETLINK } from "../../abi/socket_structs.ts";
import type { Blocking } from "../../kernel/scheduling/wait.ts";
import type { Packet } from "./packet.ts";
import { receiveMessage } from "./receive_message.ts";
import { type Incoming, Socket } from "./socket.ts";
import { type Sockets, UNCONNECTED } from "./sockets.ts";

/** A netlink socket. */
export class NetlinkSocket extends Socket {
  constructor(sockets: Sockets, type: number) {
    super(sockets, AF_NETLINK, type);
  }

  override send(): number {
    return -EOPNOTSUPP;
  }

  override receive(incoming: Incoming): Blocking {
    return receiveMessage(this, incoming);
  }

  /** A cookie may come after the socket has been closed. */
  override deliver(packet: Packet): void {
    this.sockets.kernel.footprint?.writes(UNCONNECTED);
    if (this.isClosed) packet.free();
    else super.deliver(packet);
  }

  /** It sends nothing, so its buffer never fills. */
  override get hasRoom(): boolean {
    return true;
  }
}
