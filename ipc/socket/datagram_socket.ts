// `SOCK_DGRAM`: whole messages, to any socket that has a name. None is lost or reordered: a sender
// waits while the receiver's queue is full. `connect` only sets the usual receiver, and shuts out
// every other sender.

import { ECONNREFUSED, ECONNRESET, ENOTCONN, EPERM, EPIPE } from "../../abi/errno.ts";
import { POLLERR } from "../../abi/fcntl.ts";
import { SOCK_DGRAM } from "../../abi/socket.ts";
import { AF_UNSPEC, type Ucred } from "../../abi/socket_structs.ts";
import type { Blocking, Wait, Wakeup } from "../../kernel/scheduling/wait.ts";
import { autobindIfAsked, type Destination } from "./names.ts";
import { Patience } from "./patience.ts";
import { receiveMessage } from "./receive_message.ts";
import { CAN_SEND, type Incoming, type Outgoing } from "./socket.ts";
import type { Sockets } from "./sockets.ts";
import { UnixSocket } from "./unix_socket.ts";

/** A datagram socket. */
export class DatagramSocket extends UnixSocket {
  declare peer: DatagramSocket | undefined;
  /** The sockets whose peer it is. */
  readonly #connected = new Set<DatagramSocket>();

  constructor(sockets: Sockets) {
    super(sockets, SOCK_DGRAM);
  }

  override connect(to: Destination): number {
    const peer = to.family === AF_UNSPEC
      ? undefined
      : to.error || autobindIfAsked(this) || this.#admitted(to.find(this.type), to);
    if (typeof peer === "number") return peer;
    this.#changePeer(peer);
    return 0;
  }

  override join(peer: DatagramSocket, credentials: Ucred): void {
    super.join(peer, credentials);
    peer.#connected.add(this);
  }

  override *send(outgoing: Outgoing): Blocking {
    const error = outgoing.to?.error || autobindIfAsked(this);
    if (error) return error;
    const packet = yield* this.packMessage(outgoing);
    if (typeof packet === "number") return packet;
    const receiver = yield* this.#awaitReceiver(outgoing);
    if (typeof receiver === "number") {
      packet.free();
      return receiver;
    }
    this.post(packet, receiver, outgoing);
    return packet.bytes.length;
  }

  /** The socket to send to, once it has room; or a negated errno. */
  *#awaitReceiver({ to, nonblocking }: Outgoing): Generator<Wait, DatagramSocket | number, Wakeup> {
    const patience = new Patience(this, "sendTimeout", nonblocking);
    for (let found = to?.find(this.type) ?? this.peer ?? -ENOTCONN;;) {
      const receiver = this.#admitted(found, to);
      if (typeof receiver === "number") return receiver;
      if (receiver.isClosed) {
        if (receiver === this.peer) {
          this.#changePeer(undefined);
          return -ECONNREFUSED;
        }
        found = to?.find(this.type) ?? -ECONNRESET;
        continue;
      }
      if (receiver.receivesNoMore) return -EPIPE;
      if (receiver === this || !receiver.#isFullFor(this)) return receiver;
      const reason = `room in the queue of ${receiver.label}`;
      const error = yield* patience.wait(reason, receiver.blockedSenders);
      if (error) return error;
    }
  }

  /** The socket that was found, if this one may send to it; or a negated errno. */
  #admitted(found: UnixSocket | number, to?: Destination): DatagramSocket | number {
    if (typeof found === "number") return found;
    if (!found.peer || found.peer === this) return found as DatagramSocket;
    return to?.refuse(EPERM, `${found.label} is connected to another socket`) ?? -EPERM;
  }

  /** Its own peer is held back only by that one's send buffer. */
  #isFullFor(sender: DatagramSocket): boolean {
    return this.peer !== sender && this.queue.length > this.sockets.limits.max_dgram_qlen;
  }

  #changePeer(peer: DatagramSocket | undefined): void {
    const old = this.peer;
    if (old) old.#connected.delete(this);
    if (peer) peer.#connected.add(this);
    this.peer = peer;
    if (!old) return;
    this.changed(CAN_SEND);
    if (old === peer || this.queue.length === 0) return;
    // What the old peer sent is dropped, and it is told so if it is still connected.
    for (const packet of this.queue.splice(0)) packet.free();
    this.sockets.kernel.scheduler.wakeAll(this.blockedSenders);
    this.#announceRoom();
    if (old.peer !== this) return;
    old.error = ECONNRESET;
    old.changed(POLLERR);
  }

  override receive(incoming: Incoming): Blocking {
    return receiveMessage(this, incoming);
  }

  override received(peeked: boolean): void {
    this.wakeOneSender();
    if (!peeked && this.queue.length === this.sockets.limits.max_dgram_qlen) this.#announceRoom();
  }

  /** Tells those who poll a socket that sends here. */
  #announceRoom(): void {
    for (const sender of this.#connected) if (sender !== this.peer) sender.changed(CAN_SEND);
  }

  override poll(): number {
    const { peer } = this;
    return peer && peer.#isFullFor(this) ? super.poll() & ~CAN_SEND : super.poll();
  }

  override close(): void {
    const wasFull = this.queue.length > this.sockets.limits.max_dgram_qlen;
    if (this.peer) this.peer.#connected.delete(this);
    super.close();
    if (wasFull) this.#announceRoom();
  }
}
