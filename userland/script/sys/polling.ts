import {
  COUNTER,
  EPOLL_EVENT,
  type EpollEvent,
  MASK_AND_SIZE,
  SIGNALFD_INFO,
  type SignalfdInfo,
} from "../../../abi/poll_structs.ts";
import {
  ITIMERSPEC,
  type Itimerspec,
  SIGSET,
  TIMESPEC,
  type Timespec,
} from "../../../abi/structs.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input, inputBytes, output, type Pointee } from "./pointee.ts";
import { inputSet } from "./signal.ts";

/** The bytes of the C library's `fd_set`. */
const FD_SET_SIZE = 128;
/** The most events or signals that one call moves through the script's stack. */
const MOST_AT_ONCE = 256;

/** The descriptors that `pselect` waits for. It leaves the ready ones in each array. */
export interface SelectSets {
  /** Those to read. */
  read?: number[];
  /** Those to write. */
  write?: number[];
  /** Those with an exceptional condition. */
  except?: number[];
}

/**
 * Waiting for many descriptors, and the files that exist to be waited for.
 *
 * @internal
 */
export class PollingSys extends BaseSys {
  /** Waits until a descriptor below 1,024 is ready. Returns how many are left in all the sets. */
  pselect(
    sets: SelectSets,
    timeout: Timespec | null = null,
    mask?: readonly number[],
  ): Operation<number> {
    const lists = [sets.read, sets.write, sets.except];
    const all = lists.flatMap((list) => list ?? []);
    const fits = all.every((one) => Number.isInteger(one) && one >= 0 && one < FD_SET_SIZE * 8);
    return this.call(
      "pselect6",
      fits ? all.reduce((count, one) => Math.max(count, one + 1), 0) : -1,
      ...lists.map((list) => list ? descriptorSet(list) : 0),
      input(TIMESPEC, timeout ?? 0),
      mask ? maskAndSize(mask) : 0,
    );
  }

  /** Makes an epoll, and returns its descriptor. */
  epoll_create(flags: number = 0): Operation<number> {
    return this.syscall("epoll_create1", flags);
  }

  /** Adds, changes or removes an epoll's interest in a descriptor. `data` is that descriptor by default. */
  epoll_ctl(
    epoll: number,
    operation: number,
    descriptor: number,
    event: Partial<EpollEvent> = {},
  ): Operation<number> {
    const data = Number.isInteger(descriptor) ? BigInt(descriptor) : 0n;
    return this.call(
      "epoll_ctl",
      epoll,
      operation,
      descriptor,
      input(EPOLL_EVENT, { data, ...event }),
    );
  }

  /** Waits for events, puts them in the place of what `events` holds, and returns how many. */
  epoll_wait(
    epoll: number,
    events: EpollEvent[],
    most: number = MOST_AT_ONCE,
    milliseconds: number = -1,
    mask?: readonly number[],
  ): Operation<number> {
    const count = Math.min(most, MOST_AT_ONCE);
    const array: Pointee = {
      size: count > 0 ? count * EPOLL_EVENT.size : 0,
      filledLength: (result) => result * EPOLL_EVENT.size,
      receive: (bytes) => events.splice(0, events.length, ...EPOLL_EVENT.decodeAll(bytes)),
    };
    return this.call(
      "epoll_pwait",
      epoll,
      array,
      count,
      milliseconds,
      mask ? inputSet(mask) : 0,
      SIGSET.size,
    );
  }

  /** Makes a counter, and returns its descriptor. */
  eventfd(initial: number = 0, flags: number = 0): Operation<number> {
    return this.syscall("eventfd2", initial, flags);
  }

  /** Adds to an `eventfd`'s counter. Returns 0. */
  eventfd_write(descriptor: number, amount: number | bigint = 1): Operation<number> {
    return this.steps(function* () {
      const counter = input(COUNTER, { value: amount as bigint });
      return Math.min(0, yield* this.call("write", descriptor, counter, COUNTER.size));
    });
  }

  /** Takes an `eventfd`'s count, or how often a `timerfd` has expired. */
  readCounter(descriptor: number): Operation<bigint | -1> {
    return this.steps(function* () {
      const counter = { value: 0n };
      const result = yield* this.call("read", descriptor, output(COUNTER, counter), COUNTER.size);
      return result < 0 ? -1 : counter.value;
    });
  }

  /** With -1, makes a descriptor that these signals are read from; else changes one. Block them first. */
  signalfd(descriptor: number, signals: readonly number[], flags: number = 0): Operation<number> {
    return this.call("signalfd4", descriptor, inputSet(signals), SIGSET.size, flags);
  }

  /** Takes up to `most` signals from a `signalfd`, and at least one. */
  readSignals(descriptor: number, most: number = 1): Operation<SignalfdInfo[] | -1> {
    return this.steps(function* () {
      const bytes = yield* this.fetch(
        Math.min(most, MOST_AT_ONCE) * SIGNALFD_INFO.size,
        (buffer) => this.call("read", descriptor, buffer, buffer.size),
      );
      return bytes === -1 ? -1 : SIGNALFD_INFO.decodeAll(bytes);
    });
  }

  /** Makes a timer that is not set, and returns its descriptor. */
  timerfd_create(clock: number, flags: number = 0): Operation<number> {
    return this.syscall("timerfd_create", clock, flags);
  }

  /** Starts a timer, or stops it with a time of 0. Missing fields are 0. */
  timerfd_settime(
    descriptor: number,
    flags: number,
    setting: Partial<Itimerspec> | number,
    old: Partial<Itimerspec> | number = 0,
  ): Operation<number> {
    return this.call(
      "timerfd_settime",
      descriptor,
      flags,
      input(ITIMERSPEC, setting),
      output(ITIMERSPEC, old),
    );
  }

  /** Fills `setting` with a timer's time left and period. */
  timerfd_gettime(descriptor: number, setting: Partial<Itimerspec> | number): Operation<number> {
    return this.call("timerfd_gettime", descriptor, output(ITIMERSPEC, setting));
  }
}

/** An `fd_set`. The list is left with the descriptors that the call leaves in the set. */
function descriptorSet(list: number[]): Pointee {
  const bits = new Uint8Array(FD_SET_SIZE);
  for (const one of list) bits[one >> 3] |= 1 << one % 8;
  const receive = (left: Uint8Array): unknown =>
    list.splice(0, list.length, ...list.filter((one) => left[one >> 3] & 1 << one % 8));
  return { ...inputBytes(bits), receive };
}

/** The pair that `pselect6` takes, with the mask right behind it. */
function maskAndSize(signals: readonly number[]): Pointee {
  const mask = inputSet(signals);
  return {
    size: MASK_AND_SIZE.size + mask.size,
    contents(address): number[] {
      const maskAddress = address + MASK_AND_SIZE.size;
      const pair = MASK_AND_SIZE.append([], { mask: maskAddress, size: mask.size });
      return pair.concat(Array.from(mask.contents!(maskAddress)));
    },
  };
}
