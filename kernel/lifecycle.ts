// A process from start to end: spawn or fork, exec, exit, and reaping.

import { EAGAIN, ENOMEM, ENOSYS } from "../abi/errno.ts";
import { RLIMIT_NPROC } from "../abi/resource.ts";
import { SA_NOCLDWAIT, SIG_IGN } from "../abi/sigaction.ts";
import { SIGCHLD } from "../abi/signals.ts";
import { ITIMER_REAL } from "../abi/time.ts";
import { AddressSpace } from "../mm/address_space.ts";
import type { Executable } from "./context.ts";
import { type Credentials, isRoot } from "./credentials.ts";
import { FileTable } from "./fs/file_table.ts";
import { anchorsGroup, hangUpIfOrphaned } from "./job_control.ts";
import type { Kernel } from "./kernel.ts";
import { type Image, INIT_PID, Process } from "./process.ts";
import { type Death, MAX_DEATHS } from "./report/report.ts";
import { DEFAULT_RLIMITS } from "./rlimits.ts";
import { tellParent } from "./signals/send.ts";
import { SignalState } from "./signals/state.ts";

/** Pids wrap round here, as in Linux by default. */
const PID_LIMIT = 32768;
/** Each process keeps up to three ids in use, so with this many a pid is always free. */
const MAX_PROCESSES = 10_000;

/** Loads a program into a new address space, or gives a negated errno. */
export function load(
  kernel: Kernel,
  executable: Executable,
  name: string,
  argv: readonly string[],
  environment: readonly string[],
): Image | number {
  const space = AddressSpace.create(kernel.memory);
  if (!space) return -ENOMEM;
  const context = executable(space, argv, environment);
  if (typeof context !== "number") return { name, space, context };
  space.destroy();
  return context;
}

/** Starts a child of init. */
export function spawn(kernel: Kernel, image: Image, credentials: Credentials): Process {
  return admit(
    new Process(
      kernel,
      nextPid(kernel),
      image,
      credentials,
      DEFAULT_RLIMITS,
      new SignalState(),
      FileTable.standard(kernel),
    ),
  );
}

/** Makes a child. Returns its pid or a negated errno. */
export function fork(parent: Process): number {
  const { kernel, credentials, rlimits, signals, files, charges } = parent;
  const copyContext = parent.context.fork();
  if (!copyContext) return -ENOSYS;
  if (!mayFork(parent)) return -EAGAIN;
  // Set aside while the mappings are copied, so that all of the child fits or none of it.
  const records = files.cost + charges.arguments + charges.groups;
  if (!kernel.memory.charge(records)) return -ENOMEM;
  const space = parent.space.fork();
  kernel.memory.refund(records);
  if (!space) return -ENOMEM;

  const image = { name: parent.image.name, space, context: copyContext(space) };
  const child = admit(
    new Process(kernel, nextPid(kernel), image, credentials, rlimits, signals.fork(), files.fork()),
  );
  child.recharge("arguments", charges.arguments);
  child.recharge("groups", charges.groups);
  child.parent = parent;
  child.group = parent.group;
  child.session = parent.session;
  parent.children.add(child);
  for (const subsystem of kernel.subsystems) subsystem.onFork?.(parent, child);
  return child.pid;
}

/** Replaces the current process's program. Losing its mappings detaches its segments. */
export function exec(process: Process, image: Image): void {
  process.space.destroy();
  process.image = image;
  process.hasExeced = true;
  process.signals.resetHandlers();
  process.files.closeAll(({ closeOnExec }) => closeOnExec);
  const { uid, gid, groups } = process.credentials;
  process.credentials = {
    uid: { ...uid, saved: uid.effective },
    gid: { ...gid, saved: gid.effective },
    groups,
  };
  for (const subsystem of process.kernel.subsystems) subsystem.onExec?.(process);
}

/** Ends the current process with a wait status. It stays a zombie until its parent waits. */
export function exit(process: Process, status: number): void {
  const { kernel, parent } = process;
  for (const subsystem of kernel.subsystems) subsystem.onExit?.(process);
  process.space.destroy();
  process.files.closeAll();
  for (const record of ["arguments", "groups", "signals"] as const) process.recharge(record, 0);
  process.timers.set(ITIMER_REAL, 0, 0);
  kernel.scheduler.suspend(process, "zombie");
  const loosened = new Set(
    [process, ...process.children].filter(anchorsGroup).map(({ group }) => group),
  );
  for (const child of process.children) {
    child.parent = undefined;
    if (child.state === "zombie") reap(child);
  }
  process.children.clear();
  for (const group of loosened) hangUpIfOrphaned(kernel, group);

  tellParent(process, status);
  const action = parent?.signals.action(SIGCHLD);
  if (!action || action.handler === SIG_IGN || action.flags & SA_NOCLDWAIT) reap(process);
}

/** Ends the current process by a signal, and keeps the reason for the report. */
export function die(process: Process, reason: Omit<Death, "pid" | "program">): void {
  const { kernel, pid, image } = process;
  if (kernel.deaths.length < MAX_DEATHS || process === kernel.first) {
    const location = reason.location ?? process.context.location();
    kernel.deaths.push({ pid, program: image.name, ...reason, ...location && { location } });
  }
  exit(process, reason.signal);
}

/** Forgets a zombie, which frees its pid. */
export function reap(zombie: Process): void {
  zombie.parent?.children.delete(zombie);
  zombie.kernel.processes.delete(zombie.pid);
}

function admit(process: Process): Process {
  process.kernel.processes.set(process.pid, process);
  process.kernel.scheduler.add(process);
  return process;
}

function mayFork({ kernel: { processes }, credentials, rlimits }: Process): boolean {
  if (processes.size >= MAX_PROCESSES) return false;
  const limit = rlimits[RLIMIT_NPROC].cur;
  const user = credentials.uid.real;
  if (processes.size < limit || user === 0 || isRoot(credentials)) return true;
  return [...processes.values()].filter((other) => other.credentials.uid.real === user).length <
    limit;
}

function nextPid(kernel: Kernel): number {
  kernel.pidsIssued++;
  do kernel.lastPid = kernel.lastPid + 1 < PID_LIMIT ? kernel.lastPid + 1 : INIT_PID + 1; while (
    isTaken(kernel, kernel.lastPid)
  );
  return kernel.lastPid;
}

/** Once pids have wrapped round, one may still name a group or a session whose leader is gone. */
function isTaken({ processes, pidsIssued }: Kernel, pid: number): boolean {
  if (processes.has(pid)) return true;
  return pidsIssued >= pid &&
    processes.values().some(({ group, session }) => group === pid || session === pid);
}
