// What the three types of `AF_UNIX` socket have in common: a name, a peer, and how packets are made.

import { EMSGSIZE, ENOBUFS, EPIPE } from "../../abi/errno.ts";
import { AF_UNIX } from "../../abi/socket.ts";
import type { Ucred } from "../../abi/socket_structs.ts";
import type { Inode } from "../../kernel/fs/inode.ts";
import { NO_ID } from "../../kernel/process/credentials.ts";
import type { Blocking, Wait, WaitQueue, Wakeup } from "../../kernel/scheduling/wait.ts";
import type { Destination } from "./names.ts";
import type { Packet } from "./packet.ts";
import { Patience } from "./patience.ts";
import { ANY_CHANGE, type Outgoing, Socket } from "./socket.ts";
import type { Sockets } from "./sockets.ts";

/** What `SO_PEERCRED` gives when there is no peer. */
const NOBODY: Ucred = { pid: 0, uid: NO_ID, gid: NO_ID };

/** An `AF_UNIX` socket. */
export abstract class UnixSocket extends Socket {
  /** A path, or an abstract name, which starts with a NUL. An accepted socket has its listener's. */
  name: string | undefined;
  /** What leads to it in `Sockets.bound`: the file that `bind` made, or its abstract name. */
  key: Inode | string | undefined;
  /** Whom it sends to. That socket may have been closed since. */
  peer: UnixSocket | undefined;
  peerCredentials: Ucred = NOBODY;
  /** Those who wait for room in its queue of messages or of connections. */
  readonly blockedSenders: WaitQueue = new Set();

  constructor(sockets: Sockets, type: number) {
    super(sockets, AF_UNIX, type);
  }

  override get label(): string {
    if (this.name === undefined || !this.file) return super.label;
    return `${super.label} (${JSON.stringify(this.name.replaceAll("\0", "@"))})`;
  }

  /** Connects to an address. Returns 0 or a negated errno. */
  abstract connect(to: Destination, caller: Ucred, nonblocking: boolean): number | Blocking;

  /** Makes another its peer. `credentials` are what `SO_PEERCRED` will say of that one. */
  join(peer: UnixSocket, credentials: Ucred): void {
    this.peer = peer;
    this.peerCredentials = credentials;
  }

  /** Ends receiving, sending or both. */
  shutDown(receiving: boolean, sending: boolean): void {
    this.receivesNoMore ||= receiving;
    this.sendsNoMore ||= sending;
    this.changed(ANY_CHANGE);
  }

  override close(): void {
    const { key, sockets } = this;
    if (key !== undefined) sockets.bound.delete(key);
    this.key = this.peer = undefined;
    sockets.kernel.scheduler.wakeAll(this.blockedSenders);
    super.close();
  }

  /** There is room for one more in its queue. As in Linux, only the longest waiting sender looks. */
  protected wakeOneSender(): void {
    const [first] = this.blockedSenders;
    if (first) this.sockets.kernel.scheduler.wakeAll(new Set([first]));
  }

  /** Waits for room in its buffer, and makes a packet of the caller's next bytes; or an errno. */
  protected *pack(
    outgoing: Outgoing,
    length: number,
  ): Generator<Wait, Packet | number, Wakeup> {
    const { buffer, nonblocking, rights } = outgoing;
    const patience = new Patience(this, "sendTimeout", nonblocking);
    for (;;) {
      if (this.error) return this.takeError();
      if (this.sendsNoMore) return -EPIPE;
      if (this.bytesInTransit < this.options.sendBuffer) break;
      const error = yield* patience.wait(`room in the buffer of ${this.label}`, this.waiters);
      if (error) return error;
    }
    if (typeof rights === "number") return rights;
    const packet = this.allocate(length);
    if (!packet) return -ENOBUFS;
    packet.rights = rights;
    outgoing.rights = undefined;
    if (buffer.drainTo(packet.bytes) === length) return packet;
    packet.free();
    return buffer.error;
  }

  /** The same for a whole message, which must fit in its buffer. */
  protected *packMessage(outgoing: Outgoing): Generator<Wait, Packet | number, Wakeup> {
    const length = outgoing.buffer.remaining;
    if (length > this.options.sendBuffer - 32) return -EMSGSIZE;
    return yield* this.pack(outgoing, length);
  }

  /** Delivers a packet. It says who sent it if either side has asked, or the receiver still may. */
  protected post(packet: Packet, receiver: UnixSocket, { caller, credentials }: Outgoing): void {
    const { pid, credentials: { uid, gid } } = caller;
    const isWanted = this.options.passesCredentials || receiver.options.passesCredentials ||
      !receiver.file;
    packet.credentials = credentials ??
      (isWanted ? { pid, uid: uid.real, gid: gid.real } : undefined);
    receiver.deliver(packet);
  }
}
