// select: three sets of descriptors, as arrays of bits, which come back holding the ready ones.

import { EBADF, EINTR, EINVAL } from "../../abi/errno.ts";
import { POLLERR, POLLHUP, POLLNVAL, POLLPRI, POLLRDBAND, POLLWRBAND } from "../../abi/fcntl.ts";
import { MASK_AND_SIZE } from "../../abi/poll_structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { copyIn, copyOut, readStruct } from "../../mm/user_copy.ts";
import { READABLE, WRITABLE } from "../fs/inode.ts";
import type { Blocking } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { type PollRequest, readWaitTerms, touchWatched, waitForAny } from "./wait_for_any.ts";

/** The `POLL` bits that put a descriptor in the set to read, to write, and of exceptions. */
const SET_EVENTS = [
  READABLE | POLLRDBAND | POLLHUP | POLLERR | POLLNVAL,
  WRITABLE | POLLWRBAND | POLLERR | POLLNVAL,
  POLLPRI | POLLNVAL,
];
/** The bits in the C library's `fd_set`, and in each of the words that a set is copied by. */
const [FD_SETSIZE, WORD_BITS] = [1024, 64];

/** One of the three sets. */
interface DescriptorSet {
  readonly address: number;
  readonly events: number;
  readonly bits: Uint8Array;
}

/** Waits until a descriptor in one of the sets is ready, a time has passed, or a signal comes. */
export const pselect6: Syscall = defineSyscall({
  name: "pselect6",
  args: [
    arg.int("count"),
    arg.address("readable"),
    arg.address("writable"),
    arg.address("exceptional"),
    arg.address("timeout"),
    arg.address("maskAndSize"),
  ],
  transientErrors: [EINTR],
  unsupported: "Standard input is always ready.",
  touches: touchWatched,
  *handler(thread, given, readable, writable, exceptional, timeout, maskAndSize): Blocking {
    const { space, files } = thread;
    const pair = maskAndSize ? readStruct(space, maskAndSize, MASK_AND_SIZE) : { mask: 0, size: 0 };
    if (typeof pair === "number") return pair;
    const terms = readWaitTerms(thread, timeout, pair.mask, pair.size);
    if (typeof terms === "number") return terms;
    if (given < 0) return -EINVAL;
    // Programs pass their limit on descriptors, with sets that are far smaller.
    const count = given <= FD_SETSIZE
      ? given
      : Math.min(given, Math.max(FD_SETSIZE, (files.numbers().at(-1) ?? 0) + 1));
    const sets = readSets(space, [readable, writable, exceptional], count);
    if (typeof sets === "number") return sets;
    const requests = requestsIn(sets, count);
    if (requests.some(({ descriptor }) => !files.descriptor(descriptor))) return -EBADF;

    const result = yield* waitForAny(thread, requests, terms);
    return result < 0 ? result : writeSets(space, sets, requests);
  },
});

/** Those of the sets that are not null, or a negated errno. */
function readSets(
  space: AddressSpace,
  addresses: readonly number[],
  count: number,
): DescriptorSet[] | number {
  const sets: DescriptorSet[] = [];
  for (const [index, address] of addresses.entries()) {
    if (address === 0) continue;
    const bits = new Uint8Array(Math.ceil(count / WORD_BITS) * WORD_BITS / 8);
    const error = copyIn(space, address, bits);
    if (error) return error;
    sets.push({ address, events: SET_EVENTS[index], bits });
  }
  return sets;
}

function requestsIn(sets: readonly DescriptorSet[], count: number): PollRequest[] {
  const requests: PollRequest[] = [];
  for (let descriptor = 0; descriptor < count; descriptor++) {
    let events = 0;
    for (const set of sets) if (holds(set, descriptor)) events |= set.events;
    if (events !== 0) requests.push({ descriptor, events, found: 0 });
  }
  return requests;
}

/** Leaves the ready descriptors in each set. Returns how many bits that is, or a negated errno. */
function writeSets(
  space: AddressSpace,
  sets: readonly DescriptorSet[],
  requests: readonly PollRequest[],
): number {
  let ready = 0;
  for (const set of sets) {
    const bits = new Uint8Array(set.bits.length);
    for (const { descriptor, found } of requests) {
      if (!(found & set.events) || !holds(set, descriptor)) continue;
      bits[descriptor >> 3] |= 1 << descriptor % 8;
      ready++;
    }
    const error = copyOut(space, set.address, bits);
    if (error) return error;
  }
  return ready;
}

function holds({ bits }: DescriptorSet, descriptor: number): boolean {
  return (bits[descriptor >> 3] & 1 << descriptor % 8) !== 0;
}
