import { EINTR, EINVAL } from "../../abi/errno.ts";
import { POLLERR, POLLHUP, POLLNVAL } from "../../abi/fcntl.ts";
import { RLIMIT_NOFILE } from "../../abi/resource.ts";
import { POLLFD, type PollFd, SIGSET, TIMESPEC } from "../../abi/structs.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { Thread } from "../process/thread.ts";
import { type Blocking, ERESTARTNOHAND, type Wakeup } from "../scheduling/wait.ts";
import { setMask } from "../signals/routing.ts";
import { readDuration, toTimespec } from "../time/timespec.ts";
import { address, id, size } from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";

/** Waits until a descriptor is ready, a time has passed, or a signal comes. */
export const ppoll: Syscall = defineSyscall({
  name: "ppoll",
  args: [address("descriptors"), id("count"), address("timeout"), address("mask"), size("setSize")],
  transientErrors: [EINTR],
  unsupported: "Standard input is always ready.",
  *handler(thread, array, count, timeout, maskAddress, setSize): Blocking {
    const { space, signals, kernel: { clock } } = thread;
    const duration = timeout === 0 ? Infinity : readDuration(space, timeout);
    if (duration < 0) return duration;
    if (maskAddress !== 0 && setSize !== SIGSET.size) return -EINVAL;
    const mask = maskAddress === 0
      ? { bits: signals.mask }
      : readStruct(space, maskAddress, SIGSET);
    if (typeof mask === "number") return mask;
    if (count > thread.rlimits[RLIMIT_NOFILE].cur) return -EINVAL;
    const entries: PollFd[] = [];
    while (entries.length < count) {
      const entry = readStruct(space, array + entries.length * POLLFD.size, POLLFD);
      if (typeof entry === "number") return entry;
      entries.push(entry);
    }

    const deadline = clock.now + duration;
    const ownMask = signals.mask;
    setMask(thread, mask.bits);
    const result = yield* waitForAny(thread, entries, deadline);
    // The signal that interrupted must be delivered before the mask goes back.
    if (result === -ERESTARTNOHAND) signals.savedMask = ownMask;
    else setMask(thread, ownMask);

    // Writing the time left lets the call run again as it is. Linux ignores a failure here.
    if (timeout !== 0 && duration > 0) {
      copyOut(space, timeout, TIMESPEC.encode(toTimespec(Math.max(0, deadline - clock.now))));
    }
    for (const [index, entry] of entries.entries()) {
      const error = copyOut(space, array + index * POLLFD.size, POLLFD.encode(entry));
      if (error) return error;
    }
    return result;
  },
});

/** Fills in each entry's `revents`, and returns how many have any. */
function* waitForAny(thread: Thread, entries: PollFd[], deadline: number): Blocking {
  const { files, signals, kernel, call } = thread;
  const reason = entries.length > 0 ? "a descriptor to be ready" : "a signal";
  const wait = { reason, deadline };
  // As in Linux, only the files that it found at first can wake it, and they stay open meanwhile.
  const watched = entries.flatMap(({ fd, events }) => {
    const file = files.file(fd);
    if (file) call!.hold(file);
    const unlisten = file?.inode.readiness?.listen(() => kernel.scheduler.wake(thread));
    if (unlisten) call!.hold({ retain(): void {}, release: unlisten });
    return file ? { file, events } : [];
  });
  for (let timedOut = deadline <= kernel.clock.now;;) {
    for (const entry of entries) {
      const file = files.file(entry.fd);
      entry.revents = entry.fd < 0 ? 0 : file ? eventsOf(file, entry.events) : POLLNVAL;
    }
    const ready = entries.filter(({ revents }) => revents !== 0).length;
    if (ready > 0) return ready;
    if (signals.isSignalled) return -ERESTARTNOHAND;
    if (timedOut) return 0;
    let wakeup: Wakeup;
    do wakeup = yield wait; while (
      wakeup === "woken" && !watched.some(({ file, events }) => eventsOf(file, events))
    );
    timedOut = wakeup === "timed out";
  }
}

/** Those of the wanted events that hold. Errors and hang-ups are always wanted. */
function eventsOf(file: OpenFile, wanted: number): number {
  return file.inode.poll(file) & (wanted | POLLERR | POLLHUP);
}
