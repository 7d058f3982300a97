// What the tests of the waits for descriptors share.

import { CLOCK_MONOTONIC, EPOLL_CTL_ADD, type Sys } from "kernlet";
import { type Helper, succeeds } from "./scenario.ts";

/** A timeout that does not wait. */
export const AT_ONCE = { sec: 0, nsec: 0 };

/** The reading and the writing descriptor of a new pipe. */
export function* newPipe(sys: Sys, flags = 0): Helper<number[]> {
  const ends: number[] = [];
  yield* succeeds(sys, sys.pipe(ends, flags));
  return ends;
}

/** A new epoll that watches each of some descriptors for the same events. */
export function* watching(sys: Sys, events: number, ...descriptors: number[]): Helper<number> {
  const epoll = yield* sys.epoll_create();
  for (const descriptor of descriptors) {
    yield* succeeds(sys, sys.epoll_ctl(epoll, EPOLL_CTL_ADD, descriptor, { events }));
  }
  return epoll;
}

/** The descriptors that an epoll reports without waiting. */
export function* reported(sys: Sys, epoll: number, most = 16): Helper<number[]> {
  const events = [];
  const count = yield* sys.epoll_wait(epoll, events, most, 0);
  if (count < 0) throw new Error(`epoll_wait failed with errno ${sys.errno}`);
  return events.map(({ data }) => Number(data));
}

/** The whole milliseconds since boot. */
export function* uptime(sys: Sys): Helper<number> {
  const now = { sec: 0, nsec: 0 };
  yield* sys.clock_gettime(CLOCK_MONOTONIC, now);
  return now.sec * 1000 + Math.floor(now.nsec / 1e6);
}
