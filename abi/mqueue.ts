// The struct and the limits of POSIX message queues.

import { Layout } from "./layout.ts";

/** One more than the highest priority of a message. */
export const MQ_PRIO_MAX = 32768;

/** The attributes of a POSIX message queue, and of one opening of it. */
export interface MqAttr {
  /** `O_NONBLOCK` or 0. */
  flags: number;
  /** The most messages that it holds. */
  maxmsg: number;
  /** The most bytes in one of them. */
  msgsize: number;
  /** How many it holds now. */
  curmsgs: number;
}

/** `struct mq_attr`. */
export const MQ_ATTR: Layout<MqAttr> = new Layout<MqAttr>(64, {
  flags: [0, "i64"],
  maxmsg: [8, "i64"],
  msgsize: [16, "i64"],
  curmsgs: [24, "i64"],
});
