import { MQ_ATTR, type MqAttr } from "../../../abi/mqueue.ts";
import { SIGEVENT, TIMESPEC, type Timespec, UINT32 } from "../../../abi/structs.ts";
import { toBytes, toText } from "../../../abi/text.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input, inputBytes, inputString, output, type Pointee } from "./pointee.ts";

/** What `mq_receive` fills in. */
export interface QueueMessage {
  /** Its priority. */
  priority: number;
  /** Its contents. */
  bytes: Uint8Array;
  /** The same, as UTF-8. */
  text: string;
}

/**
 * POSIX message queues. A name starts with a slash, as in C.
 *
 * @internal
 */
export class MqueueSys extends BaseSys {
  /** A descriptor for a queue. `O_CREAT` makes it, with room for `capacity` or else the default. */
  mq_open(
    name: string,
    flags: number,
    mode: number = 0o600,
    capacity?: Pick<MqAttr, "maxmsg" | "msgsize">,
  ): Operation<number> {
    return this.call("mq_open", inputName(name), flags, mode, input(MQ_ATTR, capacity ?? 0));
  }

  /** Removes a queue's name. The queue goes when its last descriptor is closed. */
  mq_unlink(name: string): Operation<number> {
    return this.call("mq_unlink", inputName(name));
  }

  /** Sends a message. It waits for room, but not past `deadline` on `CLOCK_REALTIME`. */
  mq_send(
    descriptor: number,
    data: string | Uint8Array,
    priority: number = 0,
    deadline?: Timespec,
  ): Operation<number> {
    const bytes = toBytes(data);
    const until = input(TIMESPEC, deadline ?? 0);
    return this.call("mq_timedsend", descriptor, inputBytes(bytes), bytes.length, priority, until);
  }

  /**
   * Receives the oldest message of the highest priority, and returns its length. `size` must be at
   * least the queue's `msgsize`. It waits for one, but not past `deadline` on `CLOCK_REALTIME`.
   */
  mq_receive(
    descriptor: number,
    message: Partial<QueueMessage>,
    size: number = 8192,
    deadline?: Timespec,
  ): Operation<number> {
    const buffer: Pointee = {
      size: Math.max(0, size),
      filledLength: (result) => result,
      receive: (bytes) => Object.assign(message, { bytes, text: toText(bytes) }),
    };
    const priority: Pointee = {
      size: UINT32.size,
      receive: (bytes) => message.priority = UINT32.decode(bytes).value,
    };
    const until = input(TIMESPEC, deadline ?? 0);
    return this.call("mq_timedreceive", descriptor, buffer, size, priority, until);
  }

  /** Fills `attributes` with a queue's size and how many messages it holds. */
  mq_getattr(descriptor: number, attributes: Partial<MqAttr>): Operation<number> {
    return this.call("mq_getsetattr", descriptor, 0, output(MQ_ATTR, attributes));
  }

  /** Sets `flags`, which is `O_NONBLOCK` or 0. */
  mq_setattr(descriptor: number, attributes: Pick<MqAttr, "flags">): Operation<number> {
    return this.call("mq_getsetattr", descriptor, input(MQ_ATTR, attributes), 0);
  }

  /**
   * Asks for one signal, carrying `value`, when a message comes to the empty queue. With `null`,
   * takes that back. `notify` is `SIGEV_SIGNAL` unless it is given.
   */
  mq_notify(
    descriptor: number,
    event: { signo?: number; value?: number; notify?: number } | null,
  ): Operation<number> {
    if (!event) return this.syscall("mq_notify", descriptor, 0);
    const { value = 0 } = event;
    const struct = Number.isInteger(value) ? { ...event, value: BigInt(value) } : NaN;
    return this.call("mq_notify", descriptor, input(SIGEVENT, struct));
  }
}

/** The kernel takes a name without its slash. One that has none is `EINVAL`, as in C. */
function inputName(name: string): Pointee | number {
  return `${name}`.startsWith("/") ? inputString(name.slice(1)) : NaN;
}
