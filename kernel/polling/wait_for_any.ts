// What `ppoll` and `pselect6` share: look at each descriptor, and sleep until one of them changes.

import { EINTR, ENOMEM } from "../../abi/errno.ts";
import { POLLERR, POLLHUP, POLLNVAL } from "../../abi/fcntl.ts";
import { TIMESPEC } from "../../abi/structs.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { OpenFile } from "../fs/open_file.ts";
import { acquireCauses } from "../fs/touches.ts";
import type { Thread } from "../process/thread.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { type Blocking, ERESTARTNOHAND, type Wait, type Wakeup } from "../scheduling/wait.ts";
import { readDuration, toTimespec } from "../time/timespec.ts";
import { describeWatches, type Watch } from "./describe.ts";
import { readWaitMask, underMask } from "./wait_mask.ts";

/** What a blocked call is charged for each file, in bytes. */
const WATCH_COST = 64;

/** One descriptor of a call. */
export interface PollRequest {
  /** A negative one is skipped. */
  readonly descriptor: number;
  /** The `POLL` bits that end the wait. `POLLNVAL` always does. */
  readonly events: number;
  /** Those of them that held at the last look. */
  found: number;
}

/** How long a call may wait, and under which signal mask. */
export interface WaitTerms {
  /** The user's `timespec`, or 0. */
  readonly timeoutAddress: number;
  readonly duration: number;
  readonly mask: bigint;
}

/** Reads a call's timeout and mask, or gives a negated errno. */
export function readWaitTerms(
  thread: Thread,
  timeoutAddress: number,
  maskAddress: number,
  maskSize: number,
): WaitTerms | number {
  const duration = timeoutAddress === 0 ? Infinity : readDuration(thread.space, timeoutAddress);
  if (duration < 0) return duration;
  const mask = readWaitMask(thread, maskAddress, maskSize);
  return typeof mask === "number" ? mask : { timeoutAddress, duration, mask };
}

/** The `touches` of both calls. Each look declares its own files; these are the ones that a wait watches. */
export function touchWatched(
  footprint: Footprint,
  _values: unknown,
  { files, call }: Thread,
): void {
  footprint.reads(files.descriptors.name);
  for (const file of call?.held ?? []) {
    if (file instanceof OpenFile) file.inode.touches(footprint, "poll", file);
  }
}

/** Fills in each request's `found`. Returns how many have any, or a negated errno. */
export function* waitForAny(
  thread: Thread,
  requests: readonly PollRequest[],
  { timeoutAddress, duration, mask }: WaitTerms,
): Blocking {
  const { clock } = thread.kernel;
  const deadline = clock.now + duration;
  const result = yield* underMask(thread, mask, waitUntil(thread, requests, deadline));
  if (timeoutAddress === 0 || duration === 0) return result;
  // Writing the time left lets the call run again as it is. If that fails, it must not run again.
  const left = TIMESPEC.encode(toTimespec(Math.max(0, deadline - clock.now)));
  const error = copyOut(thread.space, timeoutAddress, left);
  return error && result === -ERESTARTNOHAND ? -EINTR : result;
}

function* waitUntil(thread: Thread, requests: readonly PollRequest[], deadline: number): Blocking {
  let watches: Watch[] | undefined;
  for (let timedOut = deadline <= thread.kernel.clock.now;;) {
    const ready = look(thread, requests);
    if (ready > 0) return ready;
    if (thread.signals.isSignalled) return -ERESTARTNOHAND;
    if (timedOut) return 0;
    watches ??= startWatching(thread, requests);
    if (!watches) return -ENOMEM;
    timedOut = (yield* sleep(watches, deadline)) === "timed out";
  }
}

function look({ kernel, files }: Thread, requests: readonly PollRequest[]): number {
  let ready = 0;
  for (const request of requests) {
    if (request.descriptor < 0) continue;
    const file = files.file(request.descriptor);
    request.found = file ? file.inode.poll(file) & request.events : POLLNVAL;
    if (request.found !== 0) ready++;
    if (file && kernel.footprint) file.inode.touches(kernel.footprint, "poll", file);
    if (file && request.found !== 0) acquireCauses(kernel, file);
  }
  return ready;
}

/**
 * Listens to each file until the call ends. As in Linux, only these files can wake the thread,
 * and they stay open whatever becomes of their descriptors. `undefined` if there is no memory.
 */
function startWatching(thread: Thread, requests: readonly PollRequest[]): Watch[] | undefined {
  const { files, call, kernel: { memory, scheduler } } = thread;
  const watches = requests.filter(({ descriptor }) => descriptor >= 0)
    .map(({ descriptor, events }) => ({ descriptor, events, file: files.file(descriptor)! }));
  const cost = watches.length * WATCH_COST;
  if (!memory.charge(cost)) return undefined;
  const stops = watches.map(({ file, events }) =>
    file.inode.readiness?.listen((changed) => {
      // A hang-up or an error can make a file ready in any way.
      if (changed & (events | POLLERR | POLLHUP)) scheduler.wake(thread);
    })
  );
  call!.hold({
    retain(): void {},
    release(): void {
      for (const stop of stops) stop?.();
      memory.refund(cost);
    },
  });
  for (const { file } of watches) call!.hold(file);
  return watches;
}

/** Sleeps until a watched file is ready. Another thread may take what woke this one. */
function* sleep(watches: readonly Watch[], deadline: number): Generator<Wait, Wakeup, Wakeup> {
  const wait = {
    get reason(): string {
      return describeWatches(watches) ?? "a signal";
    },
    deadline,
  };
  for (;;) {
    const wakeup = yield wait;
    if (wakeup !== "woken") return wakeup;
    if (watches.some(({ file, events }) => file.inode.poll(file) & events)) return wakeup;
  }
}
