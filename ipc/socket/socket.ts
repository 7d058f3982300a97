// One end of a conversation, of any family and type. It has a queue of packets that others have
// sent to it. Its file is a `SocketInode`, which a connection gets only when it is accepted.

import { POLLERR, POLLHUP, POLLPRI, POLLRDBAND, POLLRDHUP, POLLWRBAND } from "../../abi/fcntl.ts";
import type { Ucred } from "../../abi/socket_structs.ts";
import { READABLE, type Transfer, WRITABLE } from "../../kernel/fs/inode.ts";
import type { OpenFile } from "../../kernel/fs/open_file.ts";
import { Readiness } from "../../kernel/fs/readiness.ts";
import type { Blocking, WaitQueue } from "../../kernel/scheduling/wait.ts";
import type { UserBuffer } from "../../mm/user_buffer.ts";
import type { Rights } from "./in_flight.ts";
import type { Destination } from "./names.ts";
import { defaultOptions, type SocketOptions } from "./options.ts";
import { Packet, packetCost } from "./packet.ts";
import type { Sockets } from "./sockets.ts";

/** The `POLL` bits of a socket that has room to send. */
export const CAN_SEND: number = WRITABLE | POLLWRBAND;
/** What a connection or a shutdown concerns: everyone who waits looks again. */
export const ANY_CHANGE: number = READABLE | CAN_SEND | POLLPRI | POLLRDBAND | POLLERR | POLLHUP |
  POLLRDHUP;

/** One call's wish to send. */
export interface Outgoing {
  readonly caller: Transfer["caller"];
  readonly buffer: UserBuffer;
  readonly nonblocking: boolean;
  /** The address that it names, and how to find the socket there. */
  readonly to?: Destination;
  /** Its files, until a packet takes them; or the negated errno that trying to will give. */
  rights?: Rights | number;
  /** The credentials that it claims, which have been checked. */
  readonly credentials?: Ucred;
  /** Set if the caller is to get `SIGPIPE`. */
  isBroken?: boolean;
}

/** One call's wish to receive, and what came with the bytes. */
export interface Incoming {
  readonly buffer: UserBuffer;
  readonly nonblocking: boolean;
  /** `MSG_` flags. */
  readonly flags: number;
  /** The first packet that it read from. */
  packet?: Packet;
  /** The caller must drop these. */
  rights?: Rights;
  isTruncated?: boolean;
}

/** A socket. */
export abstract class Socket {
  /** What has been sent to it, oldest first. */
  readonly queue: Packet[] = [];
  /** The cost of the packets that it has sent and that have not been received. */
  bytesInTransit = 0;
  receivesNoMore = false;
  sendsNoMore = false;
  /** An errno that its next call will report, or 0. */
  error = 0;
  readonly options: SocketOptions;
  readonly readiness: Readiness = new Readiness();
  /** Those who wait in a call on it. */
  readonly waiters: WaitQueue = new Set();
  /** Its open file, from when it has one. */
  file: OpenFile | undefined;
  /** A tracer's channel from the peer's shutdown or close. */
  readonly hangUp: object = {};
  readonly #id: number;

  constructor(readonly sockets: Sockets, readonly family: number, readonly type: number) {
    this.options = defaultOptions(sockets.limits);
    this.#id = ++sockets.kernel.memory.lastId;
  }

  /** How a footprint knows it. */
  get identity(): string {
    return `socket ${this.#id}`;
  }

  /** How explanations name it. */
  get label(): string {
    return this.file ? `socket ${this.file.inode.number}` : "a socket that is not accepted yet";
  }

  get isClosed(): boolean {
    return !this.sockets.open.has(this);
  }

  /** The open file that whoever reads its queue must have. */
  get reachedThrough(): OpenFile | undefined {
    return this.file;
  }

  /** Whether it counts as writable. As in Linux, three quarters of its buffer must be free. */
  get hasRoom(): boolean {
    return this.bytesInTransit * 4 < this.options.sendBuffer;
  }

  /** Returns the bytes sent, or a negated errno. */
  abstract send(outgoing: Outgoing): number | Blocking;

  /** Returns the bytes received, or a negated errno. */
  abstract receive(incoming: Incoming): number | Blocking;

  /** The `POLL` bits that hold now. */
  poll(): number {
    const { queue, receivesNoMore, sendsNoMore } = this;
    return (queue.length > 0 ? READABLE : 0) | (receivesNoMore ? READABLE | POLLRDHUP : 0) |
      (receivesNoMore && sendsNoMore ? POLLHUP : 0) | (this.error ? POLLERR : 0) |
      (this.hasRoom ? CAN_SEND : 0);
  }

  /** What `FIONREAD` gives: by default, the size of the next message. */
  unread(): number {
    return this.queue[0]?.bytes.length ?? 0;
  }

  /** Its pending error, negated, or 0. It is reported only once. */
  takeError(): number {
    const { error } = this;
    this.error = 0;
    return error && -error;
  }

  /** An empty packet from it, or `undefined` when there is no room for one. */
  allocate(length: number): Packet | undefined {
    const cost = packetCost(length);
    if (!this.sockets.kernel.memory.charge(cost)) return undefined;
    this.bytesInTransit += cost;
    return new Packet(this, length);
  }

  /** Takes back what a packet from it has cost. */
  reclaim({ cost }: Packet): void {
    this.sockets.kernel.memory.refund(cost);
    this.bytesInTransit -= cost;
    if (this.hasRoom) this.changed(CAN_SEND);
  }

  /** Puts a packet in its queue. */
  deliver(packet: Packet): void {
    if (packet.rights) packet.rights.holder = this;
    this.queue.push(packet);
    const { tracer, running } = this.sockets.kernel;
    tracer?.release(running!, packet);
    this.changed(READABLE);
  }

  /** The running thread learns of a packet, of a connection, or of the end. */
  acquire(channel: object): void {
    const { tracer, running } = this.sockets.kernel;
    tracer?.acquire(running!, channel);
  }

  /** Told when a message has been read from its queue. */
  received(_peeked: boolean): void {}

  /** Wakes those who wait on it, in its calls or by polling. */
  changed(events: number): void {
    this.sockets.kernel.scheduler.wakeAll(this.waiters);
    this.readiness.announce(events);
  }

  /** Drops what it has not received, and gives its charge back. */
  close(): void {
    this.receivesNoMore = this.sendsNoMore = true;
    for (const packet of this.queue.splice(0)) packet.free();
    this.sockets.remove(this);
  }

  /** Throws `KernelPanic` if its own invariants are broken. */
  check(): void {}
}
