// How a process or a thread begins: spawn, fork, or a new thread.

import {
  CLONE_FILES,
  CLONE_FS,
  CLONE_PARENT,
  CLONE_SIGHAND,
  CLONE_THREAD,
  CLONE_VFORK,
  CLONE_VM,
  CSIGNAL,
} from "../../abi/clone.ts";
import { EAGAIN, ENOMEM, ENOSYS } from "../../abi/errno.ts";
import { RLIMIT_NPROC } from "../../abi/resource.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { USER_END } from "../../mm/page_table.ts";
import type { Directory } from "../fs/directory.ts";
import { FileTable, FsContext } from "../fs/file_table.ts";
import type { Kernel } from "../kernel.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { DEFAULT_ACTIONS } from "../signals/actions.ts";
import { recheckSignals } from "../signals/routing.ts";
import { ThreadSignals } from "../signals/thread_signals.ts";
import type { ChildStart } from "../traps/context.ts";
import { lack } from "../traps/refusal.ts";
import { type Credentials, isRoot } from "./credentials.ts";
import type { LoadedProgram } from "./exec.ts";
import { commandName, INIT_PID, Process } from "./process.ts";
import { DEFAULT_RLIMITS } from "./rlimits.ts";
import { Thread } from "./thread.ts";
import { childrenName, taskName, threadsName } from "./touches.ts";

/** The most threads of one machine. */
const MAX_THREADS = 10_000;
const DEFAULT_UMASK = 0o022;

/** Starts a child of init. All of them are in the first one's group, as the parts of a shell's job are. */
export function spawn(
  kernel: Kernel,
  { image, context }: LoadedProgram,
  credentials: Credentials,
  cwd: Directory,
): Process {
  const pid = takeId(kernel, freeId(kernel)!);
  const process = new Process(kernel, pid, image, { actions: DEFAULT_ACTIONS }, DEFAULT_RLIMITS);
  process.group = (kernel.first ??= process).group;
  const files = new FileTable(kernel, new FsContext(++kernel.memory.lastId, cwd, DEFAULT_UMASK));
  const signals = new ThreadSignals(kernel.signalQuota);
  const thread = new Thread(process, pid, context, credentials, signals, files);
  thread.rename(commandName(image));
  admit(thread);
  for (const subsystem of kernel.subsystems) subsystem.onSpawn?.(process);
  return process;
}

/** Makes a thread, in a new process or in the caller's, as the flags of `clone` say. Or gives a negated errno. */
export function fork(caller: Thread, start: ChildStart, flags: number): Thread | number {
  const { kernel, credentials, groupsCharge, files, signals } = caller;
  const isThread = (flags & CLONE_THREAD) !== 0;
  const copyContext = caller.context.fork(start);
  if (!copyContext) return lack(caller, ENOSYS, "a raw clone in a script");
  if (kernel.footprint) touchFork(kernel.footprint, caller, flags);
  const id = mayAddThread(caller) && freeId(kernel);
  if (!id) return -EAGAIN;
  // Set aside while the mappings are copied, so that all of the child fits or none of it.
  const filesCost = flags & CLONE_FILES ? 0 : files.cost;
  const records = filesCost + groupsCharge + (isThread ? 0 : caller.process.argumentsCharge);
  if (!kernel.memory.charge(records)) return -ENOMEM;
  const space = flags & CLONE_VM ? caller.space.share() : caller.space.fork();
  kernel.memory.refund(space ? filesCost : records);
  if (!space) return -ENOMEM;

  space.hasHadThreads ||= (flags & (CLONE_VM | CLONE_VFORK)) === CLONE_VM;
  takeId(kernel, id);
  const process = isThread ? caller.process : copyProcess(caller, id, space, flags);
  const context = copyContext(space);
  const thread = new Thread(process, id, context, credentials, signals.fork(), files.fork(flags));
  thread.name = caller.name;
  thread.groupsCharge = groupsCharge;
  admit(thread);
  for (const subsystem of kernel.subsystems) {
    if (!isThread) subsystem.onFork?.(caller.process, process);
    subsystem.onClone?.(caller, thread);
  }
  return thread;
}

/** What `fork` touches: the next id, and all that the child gets a copy of. */
function touchFork(footprint: Footprint, caller: Thread, flags: number): void {
  const { kernel, process, space, files, rlimits } = caller;
  footprint.writes("next id");
  if (flags & CLONE_THREAD) footprint.addsTo(threadsName(process));
  if (flags & CLONE_PARENT) footprint.reads(taskName(process.pid));
  if (!(flags & CLONE_VM) && space.hasHadThreads) footprint.covers(space, 0, USER_END, "load");
  if (!(flags & CLONE_FS)) footprint.reads(files.context.name);
  if (!(flags & CLONE_FILES)) footprint.reads(files.descriptors.name);
  // Near a limit, it matters who has ended.
  const limit = Math.min(MAX_THREADS, rlimits[RLIMIT_NPROC].cur, kernel.pidMax - INIT_PID - 1);
  if (kernel.pidsIssued >= limit) footprint.touchesAll();
}

function copyProcess(caller: Thread, pid: number, space: AddressSpace, flags: number): Process {
  const { kernel, process: original } = caller;
  const { image, actions, rlimits } = original;
  const handlers = flags & CLONE_SIGHAND ? original.handlers : { actions };
  const child = new Process(kernel, pid, { ...image, space }, handlers, rlimits);
  child.argumentsCharge = original.argumentsCharge;
  child.group = original.group;
  child.session = original.session;
  child.oomScoreAdjustment = original.oomScoreAdjustment;
  child.isDumpable = original.isDumpable;
  const isSibling = (flags & CLONE_PARENT) !== 0;
  child.parent = isSibling ? original.parent : original;
  child.forkedBy = isSibling ? original.forkedBy : caller;
  child.exitSignal = isSibling ? original.exitSignal : flags & CSIGNAL;
  child.parentHasExeced = isSibling && original.parentHasExeced;
  child.parent?.children.add(child);
  if (child.parent) kernel.footprint?.addsTo(childrenName(child.parent));
  return child;
}

/** Enters a new thread in its process, the kernel's tables and the run queue. */
export function admit(thread: Thread): void {
  const { kernel, tid, process } = thread;
  if (tid === process.pid) {
    process.leader = thread;
    kernel.processes.set(tid, process);
  }
  kernel.footprint?.writes(taskName(tid));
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
