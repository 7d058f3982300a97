// The calls that start a program. The old one is dropped only once the new has loaded.

import { EINVAL, ENOENT, ENOEXEC, ENOMEM } from "../../abi/errno.ts";
import { AT_EMPTY_PATH, AT_FDCWD, AT_SYMLINK_NOFOLLOW } from "../../abi/fcntl.ts";
import { SIG_DFL } from "../../abi/sigaction.ts";
import { SIGCHLD, SIGRTMAX } from "../../abi/signals.ts";
import { AT_FLAGS } from "../fs/attributes.ts";
import { readPath } from "../fs/path.ts";
import { whyNotRunnable } from "../report/exec_log.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import { actionName } from "../signals/touches.ts";
import * as arg from "../traps/arguments.ts";
import type { Launch } from "../traps/context.ts";
import { refuse } from "../traps/refusal.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../traps/syscall.ts";
import { readArguments } from "./exec_arguments.ts";
import { execFile, executableIn, openProgram, type ProgramFile } from "./exec_file.ts";
import { readShebang } from "./shebang.ts";
import type { Thread } from "./thread.ts";

const ARGS = [arg.string("path"), arg.address("argv"), arg.address("environment")] as const;

/** Starts the program at a path. */
export const execve: Syscall = declareExecve(true);

/** Declares `execve`. An older one knew no `#!` lines, no loaders and no `ETXTBSY`. */
export function declareExecve(isCurrent: boolean): Syscall {
  return defineSyscall<[number, number, number]>({
    name: "execve",
    args: ARGS,
    transientErrors: [ENOMEM],
    touches: touchExec,
    handler(thread, pathAddress, argvAddress, environmentAddress): number {
      const name = readPath(thread, pathAddress);
      if (typeof name === "number") return name;
      const file = openProgram(thread, name, { refusesBusy: isCurrent });
      if (typeof file === "number") return file;
      const strings = readArguments(thread, name, argvAddress, environmentAddress);
      if (typeof strings === "number") return strings;
      const executable = executableIn(thread, file);
      if (!isCurrent && (!executable || executable.loader)) return -ENOEXEC;
      return start(thread, file, { name, ...strings });
    },
  });
}

/** The same from a folder's descriptor, or from the file's own: `fexecve`. */
export const execveat: Syscall = defineSyscall({
  name: "execveat",
  args: [arg.folder("folder"), ...ARGS, AT_FLAGS],
  transientErrors: [ENOMEM],
  touches: touchExec,
  handler(thread, from, pathAddress, argvAddress, environmentAddress, flags): number {
    const path = readPath(thread, pathAddress);
    if (typeof path === "number") return path;
    if (flags & ~(AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH)) return -EINVAL;
    const file = openProgram(thread, path, { from, flags });
    thread.call!.path = path;
    if (typeof file === "number") return file;
    const usesDescriptor = from !== AT_FDCWD && !path.startsWith("/");
    const name = usesDescriptor ? `/dev/fd/${from}${path && "/"}${path}` : path;
    const strings = readArguments(thread, name, argvAddress, environmentAddress);
    if (typeof strings === "number") return strings;
    // An interpreter would be given a name that no longer leads anywhere.
    const isLost = usesDescriptor && thread.files.descriptor(from)!.closeOnExec;
    if (isLost && typeof readShebang(file.inode) !== "number") return -ENOENT;
    return start(thread, file, { name, ...strings });
  },
});

function start(
  thread: Thread,
  file: ProgramFile,
  launch: Pick<Launch, "name" | "argv" | "environment">,
): number {
  const call = thread.call!;
  const error = execFile(
    thread,
    file,
    launch,
    (loader) =>
      refuse(thread, ENOENT, `its loader ${loader} is missing; give a --sysroot that has it`),
  );
  if (!error) return NO_RETURN;
  // An interpreter or a loader may have been looked up since.
  call.path = launch.name;
  call.reason ??= whyNotRunnable(file.inode, launch.name, -error);
  return error;
}

/** Only a process with one thread, and the usual family ties, has a small footprint. */
function touchExec(footprint: Footprint, _values: unknown, { process }: Thread): void {
  const isUsual = [process, ...process.children].every(({ exitSignal }) => exitSignal === SIGCHLD);
  if (!isUsual || process.threads.length > 1) footprint.touchesAll();
  for (let signal = 1; signal <= SIGRTMAX; signal++) {
    if (process.actions.of(signal).handler !== SIG_DFL) {
      footprint.writes(actionName(process, signal));
    }
  }
}
