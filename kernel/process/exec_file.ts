// From a file to a running program: through its `#!` line or its loader, if it has one.

import { E2BIG, EACCES, ELOOP, ENOENT, ENOMEM, ETXTBSY } from "../../abi/errno.ts";
import { AT_FDCWD, O_RDONLY, X_OK } from "../../abi/fcntl.ts";
import { RLIMIT_STACK } from "../../abi/resource.ts";
import { isOpenForWriting } from "../fs/busy.ts";
import { OpenFile } from "../fs/open_file.ts";
import { absolutePath, findInode, locate, type Place } from "../fs/path.ts";
import { RegularFile } from "../fs/regular_file.ts";
import { credentialsAfterExec } from "../fs/set_id.ts";
import { SymbolicLink } from "../fs/symbolic_link.ts";
import type { Executable, Launch, NamedFile } from "../traps/context.ts";
import { exec, load } from "./exec.ts";
import { fitArgMax } from "./exec_arguments.ts";
import { readShebang } from "./shebang.ts";
import type { Thread } from "./thread.ts";

/** What each string is charged beyond its length, in bytes. */
const STRING_COST = 64;

/** How many `#!` lines may lead to a program. */
const MAX_SHEBANGS = 5;

/** A program's file, once it is known that the caller may run it. */
export type ProgramFile = OpenFile & NamedFile;

/** The file at a path, if the thread may run it; or a negated errno. */
export function openProgram(
  thread: Thread,
  path: string,
  { from = AT_FDCWD, flags = 0, refusesBusy = true }: {
    from?: number;
    flags?: number;
    refusesBusy?: boolean;
  } = {},
): ProgramFile | number {
  const inode = findInode(thread, from, path, flags);
  if (typeof inode === "number") return inode;
  if (inode instanceof SymbolicLink) return -ELOOP;
  if (!(inode instanceof RegularFile) || !inode.allows(thread.credentials, X_OK)) return -EACCES;
  if (refusesBusy && isOpenForWriting(thread.kernel, inode)) return -ETXTBSY;
  const label = path === ""
    ? thread.files.descriptor(from)!.file.path
    : absolutePath(locate(thread, from, path, "follow") as Place);
  return new OpenFile(thread.kernel.fs, inode, O_RDONLY, label) as ProgramFile;
}

/** Makes a thread run a file, or the interpreter that the file names. Returns 0 or a negated errno. */
export function execFile(
  thread: Thread,
  file: ProgramFile,
  { name, argv, environment }: Pick<Launch, "name" | "argv" | "environment">,
  onMissingLoader: (path: string) => number,
): number {
  const { kernel, process } = thread;
  let executable: Executable | undefined;
  let interpreter: string | undefined;
  for (let depth = 0; !(executable = executableIn(thread, file));) {
    const words = readShebang(file.inode);
    if (typeof words === "number") return words;
    argv = [...words, interpreter ?? name, ...argv.slice(1)];
    interpreter = words[0];
    if (!fitArgMax(thread, name, [...argv, ...environment])) return -E2BIG;
    // An empty name stands for the working folder here.
    const next = openProgram(thread, interpreter || ".");
    if (typeof next === "number") return next;
    if (++depth > MAX_SHEBANGS) return -ELOOP;
    file = next;
  }
  const loader = executable.loader === undefined
    ? undefined
    : openProgram(thread, executable.loader);
  if (loader === -ENOENT) return onMissingLoader(executable.loader!);
  if (typeof loader === "number") return loader;

  // The set-id bits that count are the interpreter's, and never those of a file with a `#!` line.
  const credentials = credentialsAfterExec(thread.credentials, file.inode);
  const stackLimit = thread.rlimits[RLIMIT_STACK].cur;
  const launch = { name, interpreter, argv, environment, credentials, loader, stackLimit };
  const program = load(kernel, executable, launch, file, process);
  if (typeof program === "number") return program;
  const cost = [...argv, ...environment].reduce((sum, { length }) => sum + STRING_COST + length, 0);
  if (!kernel.memory.charge(cost - process.argumentsCharge)) {
    program.image.space.release();
    return -ENOMEM;
  }
  process.argumentsCharge = cost;
  exec(thread, program, credentials);
  return 0;
}

/** How to run a file, if it is a script or a binary. */
export function executableIn({ kernel }: Thread, file: ProgramFile): Executable | undefined {
  file.markAccessed();
  return file.inode.executable ??= kernel.config.binaryFormat?.(file.inode);
}
