// A POSIX message queue: a file whose messages come out by priority, and then oldest first.
//
// A message goes straight to a waiting receiver, and a waiting sender's takes the place that a
// receiver has freed. So no third process can get in between.

import { S_IFREG } from "../../abi/fcntl.ts";
import type { MqAttr } from "../../abi/mqueue.ts";
import { toBytes } from "../../abi/text.ts";
import { countLeading } from "../../kernel/count_leading.ts";
import {
  type Attributes,
  type FileUse,
  Inode,
  type InodeKind,
  type InodeServices,
  MQUEUEFS,
  READABLE,
  type Transfer,
  WRITABLE,
} from "../../kernel/fs/inode.ts";
import type { OpenFile } from "../../kernel/fs/open_file.ts";
import { Readiness } from "../../kernel/fs/readiness.ts";
import type { Footprint, Gate } from "../../kernel/scheduling/footprint.ts";
import type { WaitQueue } from "../../kernel/scheduling/wait.ts";
import { KernelPanic } from "../../mm/panic.ts";

const QUEUE: InodeKind = { type: S_IFREG, fileSystem: MQUEUEFS };
/** What `stat` gives as its size: room for the line that `read` gives. */
const STATUS_SIZE = 80;

/** A message. */
export interface PosixMessage {
  readonly priority: number;
  readonly bytes: Uint8Array;
}

/** A blocked call. A sender waits until its message is taken, and a receiver until it has one. */
export interface Waiter {
  message: PosixMessage | undefined;
  readonly queue: WaitQueue;
}

/** A process's wish to hear when a message comes to the empty queue. */
export interface Registration {
  readonly pid: number;
  /** The `SIGEV_` constant, and the signal if there is one. */
  readonly notify: number;
  readonly signo: number;
  /** Ends it: by a message from `sender`, or else because it is taken back. */
  end(sender?: Transfer["caller"]): void;
}

/** What a message is charged in bytes, from when it is sent until it is received or dropped. */
export function posixMessageCost(length: number): number {
  return 96 + length;
}

/** A POSIX message queue. */
export class PosixQueue extends Inode {
  override readonly readiness: Readiness = new Readiness();
  /** The next to be received is the last. */
  readonly messages: PosixMessage[] = [];
  /** In order of arrival. */
  readonly senders: Set<Waiter> = new Set();
  readonly receivers: Set<Waiter> = new Set();
  registration: Registration | undefined;
  hasHadRegistration = false;

  /** @param onFree Told when it has lost its name and its last user. */
  constructor(
    private readonly kernel: InodeServices,
    attributes: Attributes,
    readonly name: string,
    readonly capacity: Pick<MqAttr, "maxmsg" | "msgsize">,
    private readonly onFree: (queue: PosixQueue) => void,
  ) {
    super(QUEUE, attributes);
  }

  override get size(): number {
    return STATUS_SIZE;
  }

  /** How explanations name it. */
  get label(): string {
    return `queue ${JSON.stringify(`/${this.name}`)}`;
  }

  get isFull(): boolean {
    return this.messages.length >= this.capacity.maxmsg;
  }

  /** The bytes in its messages. */
  get unreadBytes(): number {
    return this.messages.reduce((sum, { bytes }) => sum + bytes.length, 0);
  }

  override touches(footprint: Footprint, use: FileUse): void {
    if (use === "poll") footprint.reads(this.nameOf("contents"));
    // A close matters only in that it can take a registration back.
    else if (use !== "close" || this.hasHadRegistration) {
      footprint.writes(this.nameOf("contents"), this.messages.length);
    }
  }

  override gate(length: number): Gate | undefined {
    if (length < this.capacity.msgsize || this.hasHadRegistration) return undefined;
    return { object: this.nameOf("contents"), has: this.messages.length, needs: 1 };
  }

  override causes(): object[] {
    return this.messages.slice(-1);
  }

  /** Takes a message. It must not be full. */
  put(message: PosixMessage, sender: Transfer["caller"]): void {
    this.stamp();
    const [receiver] = this.receivers;
    if (receiver) return this.#settle(this.receivers, receiver, message);
    this.#insert(message);
    if (this.messages.length === 1) this.unregister(sender);
    this.readiness.announce(READABLE | WRITABLE);
  }

  /** Removes its next message, which has been received. */
  removeNext(): void {
    this.stamp();
    this.messages.pop();
    const [sender] = this.senders;
    if (!sender) return this.readiness.announce(READABLE | WRITABLE);
    this.#insert(sender.message!);
    this.#settle(this.senders, sender, undefined);
  }

  #insert(message: PosixMessage): void {
    const place = countLeading(this.messages, ({ priority }) => priority < message.priority);
    this.messages.splice(place, 0, message);
  }

  #settle(waiters: Set<Waiter>, waiter: Waiter, message: PosixMessage | undefined): void {
    waiters.delete(waiter);
    waiter.message = message;
    this.kernel.scheduler.wakeAll(waiter.queue);
  }

  /** Ends the registration, if there is one. With a sender, that is its notification. */
  unregister(sender?: Transfer["caller"]): void {
    const { registration } = this;
    this.registration = undefined;
    registration?.end(sender);
  }

  /** Takes the registration back, if it is that process's. */
  unregisterOwner(pid: number): void {
    if (this.registration?.pid === pid) this.unregister();
  }

  stamp(): void {
    this.markModified(this.atime = this.kernel.clock.wallTime);
  }

  /** Reading its descriptor gives no message, but a line about its state. */
  override read({ buffer, offset }: Transfer): number {
    this.kernel.footprint?.touchesAll();
    const { notify = 0, signo = 0, pid = 0 } = this.registration ?? {};
    const field = (value: number, width: number): string => String(value).padEnd(width);
    const status = `QSIZE:${field(this.unreadBytes, 10)} NOTIFY:${field(notify, 5)} ` +
      `SIGNO:${field(signo, 5)} NOTIFY_PID:${field(pid, 6)}\n`;
    return buffer.fillFrom(toBytes(status).subarray(offset)) || buffer.error;
  }

  override poll(): number {
    return (this.messages.length > 0 ? READABLE : 0) | (this.isFull ? 0 : WRITABLE);
  }

  override unread({ position }: OpenFile): number {
    return Math.max(0, STATUS_SIZE - position);
  }

  override free(): void {
    this.unregister();
    for (const { bytes } of this.messages) {
      this.kernel.memory.refund(posixMessageCost(bytes.length));
    }
    this.onFree(this);
  }

  override check(): void {
    const { label, messages, senders, receivers, capacity } = this;
    if (messages.length > capacity.maxmsg) throw new KernelPanic(`${label} is more than full`);
    if (messages.some(({ priority }, index) => priority < messages[index - 1]?.priority)) {
      throw new KernelPanic(`the messages of ${label} are out of order`);
    }
    if ((receivers.size > 0 && messages.length > 0) || (senders.size > 0 && !this.isFull)) {
      throw new KernelPanic(`a call waits on ${label}, but need not`);
    }
  }
}
