// How a process or a thread begins: spawn, fork, or a new thread.

import { EAGAIN, ENOMEM, ENOSYS } from "../../abi/errno.ts";
import { RLIMIT_NPROC } from "../../abi/resource.ts";
import { FileTable } from "../fs/file_table.ts";
import type { Kernel } from "../kernel.ts";
import { DEFAULT_ACTIONS } from "../signals/actions.ts";
import { recheckSignals } from "../signals/routing.ts";
import { ThreadSignals } from "../signals/thread_signals.ts";
import type { ChildStart } from "../traps/context.ts";
import { type Credentials, isRoot } from "./credentials.ts";
import type { LoadedProgram } from "./exec.ts";
import { commandName, INIT_PID, Process } from "./process.ts";
import { DEFAULT_RLIMITS } from "./rlimits.ts";
import { Thread } from "./thread.ts";

/** The most threads of one machine. */
const MAX_THREADS = 10_000;
const DEFAULT_UMASK = 0o022;

/** Starts a child of init. */
export function spawn(
  kernel: Kernel,
  { image, context }: LoadedProgram,
  credentials: Credentials,
): Process {
  const files = new FileTable(kernel, kernel.fs.root, DEFAULT_UMASK);
  const process = new Process(
    kernel,
    takeId(kernel, freeId(kernel)!),
    image,
    files,
    DEFAULT_ACTIONS,
    DEFAULT_RLIMITS,
  );
  const signals = new ThreadSignals(kernel.signalQuota);
  const thread = new Thread(process, process.pid, context, credentials, signals);
  thread.rename(commandName(image));
  admit(thread);
  for (const subsystem of kernel.subsystems) subsystem.onSpawn?.(process);
  return process;
}

/**
 * Makes a child, with a copy of the caller's memory or with that very memory. Returns its one
 * thread, or a negated errno.
 */
export function fork(caller: Thread, start: ChildStart, sharesMemory: boolean): Thread | number {
  const { kernel, credentials, groupsCharge, process: parent } = caller;
  const { files, actions, rlimits, argumentsCharge } = parent;
  const copyContext = caller.context.fork(start);
  if (!copyContext) return -ENOSYS;
  const pid = mayAddThread(caller) && freeId(kernel);
  if (!pid) return -EAGAIN;
  // Set aside while the mappings are copied, so that all of the child fits or none of it.
  const records = files.cost + argumentsCharge + groupsCharge;
  if (!kernel.memory.charge(records)) return -ENOMEM;
  const space = sharesMemory ? caller.space.share() : caller.space.fork();
  kernel.memory.refund(space ? files.cost : records);
  if (!space) return -ENOMEM;

  const image = { ...parent.image, space };
  const child = new Process(kernel, takeId(kernel, pid), image, files.fork(), actions, rlimits);
  child.argumentsCharge = argumentsCharge;
  child.group = parent.group;
  child.session = parent.session;
  child.oomScoreAdjustment = parent.oomScoreAdjustment;
  child.parent = parent;
  child.forkedBy = caller;
  parent.children.add(child);

  const thread = new Thread(
    child,
    child.pid,
    copyContext(space),
    credentials,
    caller.signals.fork(),
  );
  thread.name = caller.name;
  thread.groupsCharge = groupsCharge;
  admit(thread);
  for (const subsystem of kernel.subsystems) {
    subsystem.onFork?.(parent, child);
    subsystem.onClone?.(caller, thread);
  }
  return thread;
}

/** Makes another thread of the caller's process, or gives a negated errno. */
export function addThread(caller: Thread, start: ChildStart): Thread | number {
  const { kernel, process, credentials, groupsCharge } = caller;
  const copyContext = caller.context.fork(start);
  if (!copyContext) return -ENOSYS;
  const tid = mayAddThread(caller) && freeId(kernel);
  if (!tid) return -EAGAIN;
  if (!kernel.memory.charge(groupsCharge)) return -ENOMEM;
  const context = copyContext(caller.space.share());
  takeId(kernel, tid);
  const thread = new Thread(process, tid, context, credentials, caller.signals.fork());
  thread.name = caller.name;
  thread.groupsCharge = groupsCharge;
  admit(thread);
  for (const subsystem of kernel.subsystems) subsystem.onClone?.(caller, thread);
  return thread;
}

/** Enters a new thread in its process, the kernel's tables and the run queue. */
export function admit(thread: Thread): void {
  const { kernel, tid, process } = thread;
  if (tid === process.pid) {
    process.leader = thread;
    kernel.processes.set(tid, process);
  }
  kernel.threads.set(tid, thread);
  process.threads.push(thread);
  recheckSignals(thread);
  kernel.scheduler.add(thread);
}

function mayAddThread({ kernel: { threads }, credentials, rlimits }: Thread): boolean {
  if (threads.size >= MAX_THREADS) return false;
  const limit = rlimits[RLIMIT_NPROC].cur;
  const user = credentials.uid.real;
  if (threads.size < limit || user === 0 || isRoot(credentials)) return true;
  return [...threads.values()].filter((other) => other.credentials.uid.real === user).length <
    limit;
}

/** The next id that is not in use, if there is one below `pid_max`. */
function freeId(kernel: Kernel): number | undefined {
  for (let id = kernel.lastPid, tried = 0; tried < kernel.pidMax; tried++) {
    id = id + 1 < kernel.pidMax ? id + 1 : INIT_PID + 1;
    if (!isTaken(kernel, id)) return id;
  }
}

function takeId(kernel: Kernel, id: number): number {
  kernel.pidsIssued++;
  return kernel.lastPid = id;
}

/** Once ids have wrapped round, one may still name a group or a session whose leader is gone. */
function isTaken(kernel: Kernel, id: number): boolean {
  if (kernel.threads.has(id)) return true;
  return kernel.groupIds.has(id) &&
    kernel.processes.values().some(({ group, session }) => group === id || session === id);
}
