// Loading a program, and putting it in the place of a running one.

import { CLONE_FS } from "../../abi/clone.ts";
import { ENOMEM } from "../../abi/errno.ts";
import { SIGCHLD, SIGSEGV } from "../../abi/signals.ts";
import { AddressSpace } from "../../mm/address_space.ts";
import type { Kernel } from "../kernel.ts";
import { NO_STACK } from "../signals/alternate_stack.ts";
import { recheckSignals } from "../signals/routing.ts";
import type { Executable, Launch, UserContext } from "../traps/context.ts";
import { type Credentials, hasBorrowedRights } from "./credentials.ts";
import { die, endOtherThreads, leaveMemory, releaseVforkParent, removeThread } from "./exit.ts";
import { admit } from "./fork.ts";
import { setCredentials } from "./identity.ts";
import { commandName, type Image, type Process } from "./process.ts";
import { Thread } from "./thread.ts";

/** A program that is in memory, and has not run yet. */
export interface LoadedProgram {
  readonly image: Image;
  readonly context: UserContext;
}

/**
 * Loads a program into a new address space, or gives a negated errno.
 *
 * @param process The process that is to run it, if that exists already.
 */
export function load(
  kernel: Kernel,
  executable: Executable,
  launch: Omit<Launch, "random" | "numbers">,
  file?: Image["file"],
  process?: Process,
): LoadedProgram | number {
  const space = AddressSpace.create(kernel.memory, kernel.shuffle?.next(process));
  if (!space) return -ENOMEM;
  const context = executable(space, { ...launch, random: kernel.random, numbers: kernel.numbers });
  const { name, argv } = launch;
  if (typeof context !== "number") return { image: { name, argv, file, space }, context };
  space.release();
  return context;
}

/** Replaces the program of the caller's process. Losing its mappings detaches its segments. */
export function exec(
  caller: Thread,
  { image, context }: LoadedProgram,
  credentials: Credentials,
): void {
  const { kernel, process } = caller;
  endOtherThreads(caller);
  if (!unshareDescriptors(caller)) {
    // As in Linux, it is too late to return an error.
    image.space.release();
    return die(caller, { signal: SIGSEGV, cause: "signal" });
  }
  leaveMemory(caller);
  process.isDumpable = !hasBorrowedRights(caller.credentials);
  setCredentials(caller, credentials);
  const thread = caller === process.leader ? caller : becomeLeader(caller);
  thread.space = image.space;
  thread.context = context;
  thread.rename(commandName(image));
  thread.tidAddress = 0;
  thread.signals.stack = NO_STACK;
  recheckSignals(thread);

  image.file?.retain();
  process.image.file?.release();
  process.image = image;
  process.handlers = { actions: process.actions.afterExec() };
  process.hasExeced = true;
  process.exitSignal = SIGCHLD;
  for (const child of process.children) child.parentHasExeced = true;
  thread.files.closeAll(({ closeOnExec }) => closeOnExec);
  releaseVforkParent(process);
  for (const subsystem of kernel.subsystems) subsystem.onExec?.(process, caller);
}

/** The new program gets descriptors of its own, if there is memory to copy those that it shares. */
function unshareDescriptors(thread: Thread): boolean {
  const { files, kernel } = thread;
  if (files.descriptors.users === 1) return true;
  if (files.cost > kernel.memory.spareBytes) return false;
  thread.files = files.fork(CLONE_FS);
  files.destroy();
  return true;
}

/** A new program runs under its process's id. So the caller ends, and goes on as a new leader. */
function becomeLeader(caller: Thread): Thread {
  const { process, context, credentials, signals, files } = caller;
  const leader = new Thread(process, process.pid, context, credentials, signals, files);
  leader.steps = caller.steps;
  leader.counts = caller.counts;
  leader.priority = caller.priority;
  leader.startTime = process.leader.startTime;
  leader.groupsCharge = caller.groupsCharge;
  removeThread(caller);
  admit(leader);
  return leader;
}
