import { EINTR, EINVAL } from "../../abi/errno.ts";
import { POLLERR, POLLHUP } from "../../abi/fcntl.ts";
import { RLIMIT_NOFILE } from "../../abi/resource.ts";
import { POLLFD } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import type { Blocking } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { type PollRequest, readWaitTerms, touchWatched, waitForAny } from "./wait_for_any.ts";

/** Where `revents` lies in a `struct pollfd`. The call writes nothing else. */
const REVENTS_OFFSET = 6;

/** Waits until a descriptor is ready, a time has passed, or a signal comes. */
export const ppoll: Syscall = defineSyscall({
  name: "ppoll",
  args: [
    arg.address("descriptors"),
    arg.id("count"),
    arg.address("timeout"),
    arg.address("mask"),
    arg.size("setSize"),
  ],
  transientErrors: [EINTR],
  fail(errno, [array, count], { space, rlimits }): number {
    const hasLooked = errno === EINTR && count <= rlimits[RLIMIT_NOFILE].cur;
    return (hasLooked && writeFound(space, array, new Array(count).fill(0))) || -errno;
  },
  unsupported: "Standard input is always ready.",
  touches: touchWatched,
  *handler(thread, array, count, timeout, mask, setSize): Blocking {
    const { space } = thread;
    const terms = readWaitTerms(thread, timeout, mask, setSize);
    if (typeof terms === "number") return terms;
    if (count > thread.rlimits[RLIMIT_NOFILE].cur) return -EINVAL;
    const requests: PollRequest[] = [];
    while (requests.length < count) {
      const entry = readStruct(space, array + requests.length * POLLFD.size, POLLFD);
      if (typeof entry === "number") return entry;
      requests.push({ descriptor: entry.fd, events: entry.events | POLLERR | POLLHUP, found: 0 });
    }

    const result = yield* waitForAny(thread, requests, terms);
    return writeFound(space, array, requests.map(({ found }) => found)) || result;
  },
});

function writeFound(space: AddressSpace, array: number, found: readonly number[]): number {
  for (const [index, events] of found.entries()) {
    const revents = Uint8Array.of(events, events >> 8);
    const error = copyOut(space, array + index * POLLFD.size + REVENTS_OFFSET, revents);
    if (error) return error;
  }
  return 0;
}
