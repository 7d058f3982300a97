// The calls that wait for a child to end, stop or continue.

import { EBADF, ECHILD, EINTR, EINVAL, ENOMEM, ESRCH } from "../../abi/errno.ts";
import { SIGCHLD } from "../../abi/signals.ts";
import { UINT32 } from "../../abi/structs.ts";
import {
  P_ALL,
  P_PGID,
  P_PID,
  WCONTINUED,
  WEXITED,
  WIFSTOPPED,
  WNOHANG,
  WNOWAIT,
  WSTOPPED,
  WUNTRACED,
} from "../../abi/wait.ts";
import { copyOut } from "../../mm/user_copy.ts";
import type { Footprint, Gate } from "../scheduling/footprint.ts";
import { type Blocking, ERESTARTSYS, type Wait, type Wakeup } from "../scheduling/wait.ts";
import { childChange, childInfo } from "../signals/child_signal.ts";
import { encodeSignalInfo, type SignalInfo, signalInfo } from "../signals/signal_info.ts";
import { encodeUsage } from "../time/usage.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { reap } from "./exit.ts";
import type { Process } from "./process.ts";
import type { Thread } from "./thread.ts";
import { childrenName, taskName } from "./touches.ts";

/** Only the children of the calling thread. */
const __WNOTHREAD = 0x2000_0000;
/** Every child, whatever signal its end sends. */
const __WALL = 0x4000_0000;
/** Only the children whose end sends no `SIGCHLD`. Without it, only the others. */
const __WCLONE = 1 << 31;
const WAIT4_OPTIONS = { WNOHANG, WUNTRACED, WCONTINUED, __WNOTHREAD, __WALL, __WCLONE };
const WAITID_OPTIONS = { WEXITED, WSTOPPED, WNOWAIT, ...WAIT4_OPTIONS };
/** The child that a descriptor from `pidfd_open` stands for. */
const P_PIDFD = 3;
/** It cannot be negated into the id of a group. */
const INT_MIN = -(2 ** 31);
/** `waitid` fills two runs of a `siginfo_t`, and leaves the other bytes as they were. */
const FILLED_BYTES = [[0, 12], [16, 28]];
const UNSUPPORTED = "`rusage` is filled as by `getrusage`. No core is ever dumped.";

/** Returns a child's id, and writes its status word. */
export const wait4: Syscall = defineSyscall({
  name: "wait4",
  args: [
    arg.int("pid"),
    arg.address("status"),
    arg.flags("options", WAIT4_OPTIONS),
    arg.address("usage"),
  ],
  transientErrors: [EINTR],
  canMeet: (_errno, [_pid, _status, options]) => !(options & WNOHANG),
  unsupported: UNSUPPORTED,
  touches: (footprint, [pid], thread) => touchChildren(footprint, thread, kindOf(pid), pid),
  gate: ([pid, _status, options], thread) =>
    hasUnknown(options, WAIT4_OPTIONS)
      ? undefined
      : gateOf(thread, kindOf(pid), pid, options | WEXITED),
  *handler(thread, pid, status, options, usage): Blocking {
    if (hasUnknown(options, WAIT4_OPTIONS)) return -EINVAL;
    if (pid === INT_MIN) return -ESRCH;
    const child = yield* awaitChild(thread, kindOf(pid), Math.abs(pid), options | WEXITED);
    if (typeof child === "number") return child;
    const error =
      (status && copyOut(thread.space, status, UINT32.encode({ value: child.waitStatus }))) ||
      writeUsage(thread, usage, child);
    // A bad pointer loses the status, as in Linux. A lack of RAM leaves it for another try.
    if (error !== -ENOMEM) collect(child);
    return error || child.pid;
  },
});

/** Describes the child as its `SIGCHLD` would, and can leave it to be waited for again. */
export const waitid: Syscall = defineSyscall({
  name: "waitid",
  args: [
    arg.choice("kind", { P_ALL, P_PID, P_PGID, P_PIDFD }),
    arg.int("id"),
    arg.address("info"),
    arg.flags("options", WAITID_OPTIONS),
    arg.address("usage"),
  ],
  transientErrors: [EINTR],
  canMeet: (_errno, [_kind, _id, _info, options]) => !(options & WNOHANG),
  fail: (errno, [_kind, _id, info], thread) => writeInfo(thread, info, signalInfo(0, 0)) || -errno,
  unsupported: `${UNSUPPORTED} \`P_PIDFD\`: \`EBADF\`.`,
  touches: (footprint, [kind, id], thread) => touchChildren(footprint, thread, kind, id),
  gate: ([kind, id, _info, options], thread) =>
    hasUnknown(options, WAITID_OPTIONS) ? undefined : gateOf(thread, kind, id, options),
  *handler(thread, kind, id, address, options, usage): Blocking {
    const child = checkWaitid(thread, kind, id, options) ||
      (yield* awaitChild(thread, kind, id, options));
    // As in Linux, the fields are cleared when there is no child to tell of, even on an error.
    if (typeof child === "number") return writeInfo(thread, address, signalInfo(0, 0)) || child;
    const error = writeUsage(thread, usage, child) ||
      writeInfo(thread, address, childInfo(child, SIGCHLD, childChange(child.waitStatus!)));
    if (error !== -ENOMEM && !(options & WNOWAIT)) collect(child);
    return error;
  },
});

function kindOf(pid: number): number {
  return pid > 0 ? P_PID : pid === -1 ? P_ALL : P_PGID;
}

function touchChildren(footprint: Footprint, { process }: Thread, kind: number, id: number): void {
  footprint.writes(kind === P_PID ? taskName(id) : childrenName(process));
}

/** Only a plain wait for an end has a gate, and only where no other thread could take the child. */
function gateOf(thread: Thread, kind: number, id: number, options: number): Gate | undefined {
  const { process } = thread;
  if (options & (WNOHANG | WSTOPPED | WCONTINUED) || process.threads.length > 1) return undefined;
  if (kind !== P_ALL && kind !== P_PID || !(options & WEXITED)) return undefined;
  const awaited = [...process.children].filter((child) =>
    (kind === P_ALL || child.pid === id) && isEligible(thread, child, options)
  );
  if (awaited.length === 0) return undefined;
  const ended = awaited.filter(({ isZombie }) => isZombie);
  const only = kind === P_PID ? id : ended.length === 1 ? ended[0].pid : undefined;
  const object = only === undefined ? childrenName(process) : taskName(only);
  return { object, has: ended.length, needs: 1 };
}

function hasUnknown(options: number, known: Record<string, number>): boolean {
  return Object.values(known).reduce((rest, option) => rest & ~option, options) !== 0;
}

function checkWaitid(thread: Thread, kind: number, id: number, options: number): number {
  if (hasUnknown(options, WAITID_OPTIONS)) return -EINVAL;
  if (!(options & (WEXITED | WSTOPPED | WCONTINUED))) return -EINVAL;
  if (kind === P_PIDFD && id >= 0) return lack(thread, EBADF, "P_PIDFD");
  return kind === P_ALL || (kind === P_PID && id > 0) || (kind === P_PGID && id >= 0) ? 0 : -EINVAL;
}

/** Gives a child with something to report; or a negated errno, or 0 under `WNOHANG`. */
function* awaitChild(
  thread: Thread,
  kind: number,
  id: number,
  options: number,
): Generator<Wait, Process | number, Wakeup> {
  const { process, kernel } = thread;
  const wait = {
    reason: kind === P_PID ? `child ${id}` : "any child",
    queue: process.childWaiters,
  };
  // The caller's own group is the one that it is in now, even if it moves while it waits.
  const group = id || process.group;
  const isAwaited = (child: Process | undefined): child is Process =>
    child?.parent === process && (kind !== P_PGID || child.group === group) &&
    isEligible(thread, child, options);
  for (let interrupted = false;; interrupted = (yield wait) === "interrupted") {
    const named = kind === P_PID ? [kernel.processes.get(id)] : undefined;
    const child = (named ?? process.waitableChildren).find((child) =>
      isAwaited(child) && isWaitable(child, options)
    );
    if (child || !(named ?? process.children).values().some(isAwaited)) {
      kernel.tracer?.acquire(thread, child ?? process.children);
      return child ?? -ECHILD;
    }
    if (options & WNOHANG) return 0;
    if (interrupted) return -ERESTARTSYS;
  }
}

/** Whether a child is of the sort that the options ask for, and so worth waiting for. */
function isEligible(thread: Thread, child: Process, options: number): boolean {
  if (options & __WNOTHREAD && child.parentThread !== thread) return false;
  if (child.isZombie && !(options & WEXITED)) return false;
  return (options & __WALL) !== 0 || (child.exitSignal === SIGCHLD) === !(options & __WCLONE);
}

function isWaitable({ isZombie, waitStatus }: Process, options: number): boolean {
  if (waitStatus === undefined) return false;
  return isZombie || (options & (WIFSTOPPED(waitStatus) ? WSTOPPED : WCONTINUED)) !== 0;
}

function writeUsage({ space }: Thread, address: number, child: Process): number {
  return address && copyOut(space, address, encodeUsage(child.leader, "both"));
}

function writeInfo({ space }: Thread, address: number, info: SignalInfo): number {
  const bytes = encodeSignalInfo(info);
  return address && FILLED_BYTES.reduce(
    (error, [start, end]) => error || copyOut(space, address + start, bytes.subarray(start, end)),
    0,
  );
}

function collect(child: Process): void {
  if (!child.isZombie) return child.setWaitStatus(undefined);
  child.parent!.childSteps += child.steps + child.childSteps;
  reap(child, child.parent);
}
