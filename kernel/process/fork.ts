// How a process or a thread begins: spawn, fork, or a new thread.

import { EAGAIN, ENOMEM, ENOSYS } from "../../abi/errno.ts";
import { RLIMIT_NPROC } from "../../abi/resource.ts";
import { FileTable } from "../fs/file_table.ts";
import type { Kernel } from "../kernel.ts";
import { SignalState } from "../signals/state.ts";
import type { ChildStart } from "../traps/context.ts";
import { type Credentials, isRoot } from "./credentials.ts";
import { type Image, INIT_PID, Process } from "./process.ts";
import { DEFAULT_RLIMITS } from "./rlimits.ts";

/** Pids wrap round here, as in Linux by default. */
const PID_LIMIT = 32768;
/** Each process keeps up to three ids in use, so with this many a pid is always free. */
const MAX_PROCESSES = 10_000;

/** Starts a child of init. */
export function spawn(kernel: Kernel, image: Image, credentials: Credentials): Process {
  const files = FileTable.standard(kernel);
  return admit(
    new Process(
      kernel,
      nextPid(kernel),
      image,
      credentials,
      DEFAULT_RLIMITS,
      new SignalState(),
      files,
    ),
  );
}

/** Makes a child, with a copy of the caller's memory or with that very memory; or a negated errno. */
export function fork(caller: Process, start: ChildStart, sharesMemory: boolean): Process | number {
  const { kernel, credentials, rlimits, signals, files, charges, leader: parent } = caller;
  const copyContext = caller.context.fork(start);
  if (!copyContext) return -ENOSYS;
  if (!mayAddOne(caller)) return -EAGAIN;
  // Set aside while the mappings are copied, so that all of the child fits or none of it.
  const records = files.cost + parent.charges.arguments + charges.groups;
  if (!kernel.memory.charge(records)) return -ENOMEM;
  const space = sharesMemory ? caller.space.share() : caller.space.fork();
  kernel.memory.refund(records);
  if (!space) return -ENOMEM;
  const { name, file } = caller.image;
  const image = { name, file, space, context: copyContext(space) };
  const child = admit(
    new Process(kernel, nextPid(kernel), image, credentials, rlimits, signals.fork(), files.fork()),
  );
  child.recharge("arguments", parent.charges.arguments);
  child.recharge("groups", charges.groups);
  child.parent = parent;
  child.group = parent.group;
  child.session = parent.session;
  child.oomScoreAdjustment = parent.oomScoreAdjustment;
  parent.children.add(child);
  for (const subsystem of kernel.subsystems) subsystem.onFork?.(parent, child);
  return child;
}

/** Makes another thread of the caller's process, or gives a negated errno. */
export function addThread(caller: Process, start: ChildStart): Process | number {
  const { kernel, credentials, rlimits, signals, files, charges, leader } = caller;
  const copyContext = caller.context.fork(start);
  if (!copyContext) return -ENOSYS;
  if (!mayAddOne(caller)) return -EAGAIN;
  if (charges.groups > kernel.memory.spareBytes) return -ENOMEM;
  const image = { ...caller.image, context: copyContext(caller.space.share()) };
  const thread = new Process(
    kernel,
    nextPid(kernel),
    image,
    credentials,
    rlimits,
    signals.forThread(),
    files,
    leader,
  );
  thread.recharge("groups", charges.groups);
  return admit(thread);
}

function admit(thread: Process): Process {
  const { kernel, tid, leader } = thread;
  (thread === leader ? kernel.processes : kernel.extraThreads).set(tid, thread);
  leader.threads.push(thread);
  kernel.scheduler.add(thread);
  return thread;
}

function mayAddOne(
  { kernel: { processes, extraThreads }, credentials, rlimits }: Process,
): boolean {
  const count = processes.size + extraThreads.size;
  if (count >= MAX_PROCESSES) return false;
  const limit = rlimits[RLIMIT_NPROC].cur;
  const user = credentials.uid.real;
  if (count < limit || user === 0 || isRoot(credentials)) return true;
  const all = [...processes.values(), ...extraThreads.values()];
  return all.filter((other) => other.credentials.uid.real === user).length < limit;
}

function nextPid(kernel: Kernel): number {
  kernel.pidsIssued++;
  do {
    kernel.lastPid = kernel.lastPid + 1 < PID_LIMIT ? kernel.lastPid + 1 : INIT_PID + 1;
  } while (isTaken(kernel, kernel.lastPid));
  return kernel.lastPid;
}

/** Once pids have wrapped round, one may still name a group or a session whose leader is gone. */
function isTaken(kernel: Kernel, pid: number): boolean {
  if (kernel.thread(pid)) return true;
  return kernel.groupIds.has(pid) &&
    kernel.processes.values().some(({ group, session }) => group === pid || session === pid);
}
