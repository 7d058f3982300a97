// A socket's settings.

import type { Sockets } from "./sockets.ts";

/** What `setsockopt` can change. */
export interface SocketOptions {
  sendBuffer: number;
  /** It is kept and reported, but as in Linux only the sender's buffer bounds anything. */
  receiveBuffer: number;
  /** In nanoseconds. */
  sendTimeout: number;
  receiveTimeout: number;
  /** The fewest bytes that receiving from a stream waits for. */
  lowWater: number;
  passesCredentials: boolean;
  /** The options that are on and only mean something on a network: bit N for option N. */
  networkSwitches: number;
  /** It has no effect either: `close` leaves nothing unsent. */
  linger: { isOn: number; seconds: number };
}

/** The options of a new socket. */
export function defaultOptions(limits: Sockets["limits"]): SocketOptions {
  return {
    sendBuffer: limits.wmem_default,
    receiveBuffer: limits.rmem_default,
    sendTimeout: Infinity,
    receiveTimeout: Infinity,
    lowWater: 1,
    passesCredentials: false,
    networkSwitches: 0,
    linger: { isOn: 0, seconds: 0 },
  };
}
