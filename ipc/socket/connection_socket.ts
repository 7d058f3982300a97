// Sockets that talk over a connection: streams and sequenced packets.
//
// `connect` makes the server's end at once, and leaves it in the listener's backlog. So the client
// can send, and even close, before the server calls `accept`.

import { ECONNREFUSED, ECONNRESET, EINVAL, EISCONN, ENOMEM } from "../../abi/errno.ts";
import { POLLHUP } from "../../abi/fcntl.ts";
import type { Ucred } from "../../abi/socket_structs.ts";
import { READABLE } from "../../kernel/fs/inode.ts";
import type { OpenFile } from "../../kernel/fs/open_file.ts";
import type { Blocking } from "../../kernel/scheduling/wait.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { autobindIfAsked, type Destination } from "./names.ts";
import { Patience } from "./patience.ts";
import { ANY_CHANGE, CAN_SEND } from "./socket.ts";
import { UnixSocket } from "./unix_socket.ts";

/** A socket that listens, or is connected, or has yet to do either. */
export abstract class ConnectionSocket extends UnixSocket {
  declare peer: ConnectionSocket | undefined;
  /** While it listens: the connections that have not been accepted, oldest first. */
  backlog: ConnectionSocket[] | undefined;
  #backlogLimit = 0;
  /** The socket in whose backlog it waits. */
  #listener: ConnectionSocket | undefined;

  override get reachedThrough(): OpenFile | undefined {
    return (this.#listener ?? this).file;
  }

  /** A new socket of the same type. */
  protected abstract another(): ConnectionSocket;

  /** Returns 0 or a negated errno. Those who connect will see `caller` as their peer. */
  listen(limit: number, caller: Ucred): number {
    if (this.name === undefined || this.peer) return -EINVAL;
    if (limit > this.#backlogLimit) this.sockets.kernel.scheduler.wakeAll(this.blockedSenders);
    this.backlog ??= [];
    this.sockets.kernel.tracer?.release(this.sockets.kernel.running!, this.backlog);
    this.#backlogLimit = limit;
    this.peerCredentials = caller;
    return 0;
  }

  override *connect(to: Destination, caller: Ucred, nonblocking: boolean): Blocking {
    const patience = new Patience(this, "sendTimeout", nonblocking);
    const error = to.error || autobindIfAsked(this);
    if (error) return error;
    for (;;) {
      const listener = to.find(this.type) as ConnectionSocket | number;
      if (typeof listener === "number") return listener;
      if (!listener.backlog || listener.receivesNoMore) {
        return to.refuse(ECONNREFUSED, `${listener.label} does not listen`);
      }
      // As in Linux, a backlog holds one more than its limit.
      if (listener.backlog.length <= listener.#backlogLimit) return this.#enter(listener, caller);
      const reason = `room in the backlog of ${listener.label}`;
      const error = yield* patience.wait(reason, listener.blockedSenders);
      if (error) return error;
    }
  }

  #enter(listener: ConnectionSocket, caller: Ucred): number {
    if (this.peer) return -EISCONN;
    if (this.backlog) return -EINVAL;
    const server = this.sockets.create(() => this.another());
    if (!server) return -ENOMEM;
    server.name = listener.name;
    server.options.passesCredentials = listener.options.passesCredentials;
    server.#listener = listener;
    server.join(this, caller);
    this.join(server, listener.peerCredentials);
    listener.backlog!.push(server);
    // A connection comes after the `listen`, and before its `accept`.
    const { tracer, footprint, running } = this.sockets.kernel;
    footprint?.writes(server.identity);
    this.acquire(listener.backlog!);
    tracer?.release(running!, server);
    listener.changed(READABLE);
    return 0;
  }

  /** Waits until its backlog has a connection. Returns 0 or a negated errno. */
  *awaitConnection(nonblocking: boolean): Blocking {
    if (!this.backlog) return -EINVAL;
    const patience = new Patience(this, "receiveTimeout", nonblocking);
    while (this.backlog.length === 0) {
      if (this.receivesNoMore && !nonblocking) return -EINVAL;
      const error = yield* patience.wait(`a connection to ${this.label}`, this.waiters);
      if (error) return error;
    }
    return 0;
  }

  /** Takes the oldest connection out of its backlog. */
  accept(): ConnectionSocket {
    const server = this.backlog!.shift()!;
    server.#listener = undefined;
    this.acquire(server);
    this.sockets.kernel.footprint?.writes(server.identity);
    this.wakeOneSender();
    return server;
  }

  override poll(): number {
    const events = super.poll();
    if (this.backlog) return (events & ~CAN_SEND) | (this.backlog.length > 0 ? READABLE : 0);
    return this.peer ? events : events | POLLHUP;
  }

  override unread(): number {
    return this.backlog ? -EINVAL : this.queue.reduce((sum, { unread }) => sum + unread.length, 0);
  }

  override shutDown(receiving: boolean, sending: boolean): void {
    super.shutDown(receiving, sending);
    const { peer } = this;
    if (!peer) return;
    const { tracer, running } = this.sockets.kernel;
    if (sending && !peer.receivesNoMore) tracer?.release(running!, peer.hangUp);
    peer.receivesNoMore ||= sending;
    peer.sendsNoMore ||= receiving;
    peer.changed(ANY_CHANGE);
  }

  override close(): void {
    // The peer is told that some of what it sent was never read. To Linux, one empty message is nothing.
    const hasUnread = this.queue.length > 1 || this.unread() > 0;
    if (this.peer && (hasUnread || this.#listener)) this.peer.error = ECONNRESET;
    this.shutDown(true, true);
    for (const server of this.backlog?.splice(0) ?? []) server.close();
    super.close();
  }

  override check(): void {
    const { peer, label } = this;
    if (peer && !peer.isClosed && peer.peer !== this) {
      throw new KernelPanic(`${label} is connected to ${peer.label}, but not the other way round`);
    }
    if (peer?.isClosed && !(this.receivesNoMore && this.sendsNoMore)) {
      throw new KernelPanic(`${label} was not told that its peer has closed`);
    }
  }
}
