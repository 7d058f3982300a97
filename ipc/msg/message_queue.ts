// A message queue: its messages, and the threads that wait to send or receive.

import { E2BIG, EIDRM } from "../../abi/errno.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { WaitQueue } from "../../kernel/scheduling/wait.ts";
import { IpcObject } from "../id_table.ts";

/** A message. All 64 bits of its type count. */
export interface Message {
  readonly type: bigint;
  readonly text: Uint8Array;
}

/** A blocked `msgrcv`. */
export interface Receiver {
  readonly thread: Thread;
  readonly wants: (message: Message) => boolean;
  readonly maxSize: number;
  /** Its message or a negated errno, once a sender has settled it. */
  outcome?: Message | number;
}

/** What a message is charged in bytes, from `msgsnd` until it is received or dropped. */
export function messageCost(length: number): number {
  return 256 + length;
}

/** A message queue. */
export class MessageQueue extends IpcObject {
  /** Oldest first. */
  readonly messages: Message[] = [];
  readonly senders: WaitQueue = new Set();
  /** In order of arrival. */
  readonly receivers: Set<Receiver> = new Set();
  removed = false;
  /** The bytes in its messages. */
  cbytes = 0;
  lspid = 0;
  lrpid = 0;
  stime = 0;
  rtime = 0;

  /** @param qbytes The most bytes that it holds, and also the most messages. */
  constructor(private readonly kernel: Kernel, base: IpcObject, public qbytes: number) {
    super(base);
  }

  /** How a footprint knows its messages and waiters. As a gate it has as many as there are messages. */
  get name(): string {
    return `messages of queue ${this.id}`;
  }

  hasRoomFor({ text }: Message): boolean {
    return this.cbytes + text.length <= this.qbytes && this.messages.length < this.qbytes;
  }

  /** Hands a message straight to the first receiver that can take it, or else queues it. */
  put(message: Message, index: number = this.messages.length): void {
    for (const receiver of this.receivers) {
      if (!receiver.wants(message)) continue;
      this.receivers.delete(receiver);
      this.kernel.scheduler.wake(receiver.thread);
      receiver.outcome = message.text.length > receiver.maxSize ? -E2BIG : message;
      if (receiver.outcome === message) return;
    }
    this.messages.splice(index, 0, message);
    this.cbytes += message.text.length;
  }

  /** Takes a message out, which may make room for a sender. */
  take(index: number): void {
    const [{ text }] = this.messages.splice(index, 1);
    this.cbytes -= text.length;
    this.kernel.scheduler.wakeAll(this.senders);
  }

  /** Ends the wait of a thread that finds it removed. */
  dismiss(thread: Thread): number {
    this.kernel.tracer?.acquire(thread, this);
    return -EIDRM;
  }

  /** Makes everyone look again, because the queue's size or mode has changed, or it is gone. */
  wakeEveryone(): void {
    this.kernel.scheduler.wakeAll(this.senders);
    for (const { thread } of this.receivers) this.kernel.scheduler.wake(thread);
    this.receivers.clear();
  }
}
