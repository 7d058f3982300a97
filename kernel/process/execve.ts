import { E2BIG, EACCES, ELOOP, ENOENT, ENOEXEC, ENOMEM, ETXTBSY } from "../../abi/errno.ts";
import { AT_FDCWD, O_RDONLY, X_OK } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { fromOsString, toOsString } from "../../abi/os_string.ts";
import { RLIMIT_STACK } from "../../abi/resource.ts";
import { POINTER } from "../../abi/structs.ts";
import { readString, readStruct } from "../../mm/user_copy.ts";
import { isOpenForWriting } from "../fs/busy.ts";
import { OpenFile } from "../fs/open_file.ts";
import { absolutePath, existing, locate, readPath } from "../fs/path.ts";
import { RegularFile } from "../fs/regular_file.ts";
import { credentialsAfterExec } from "../fs/set_id.ts";
import { address, string } from "../traps/arguments.ts";
import type { Executable, Launch, NamedFile } from "../traps/context.ts";
import { lack, refuse } from "../traps/refusal.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../traps/syscall.ts";
import { exec, load } from "./exec.ts";
import { STACK_SIZE } from "./rlimits.ts";
import { readShebang } from "./shebang.ts";
import type { Thread } from "./thread.ts";

/** The arguments and the environment get a quarter of `RLIMIT_STACK`, but within these bounds. */
const [MIN_ARG_MAX, MAX_ARG_MAX] = [32 * PAGE_SIZE, STACK_SIZE * 3 / 4];
/** The most bytes in one of their strings, with its NUL. */
const MAX_STRING = 32 * PAGE_SIZE;
/** What each string is charged beyond its length, in bytes. */
const STRING_COST = 64;

/** How many `#!` lines may lead to a program. */
const MAX_SHEBANGS = 5;

/** A program's file, once it is known that the caller may run it. */
type ProgramFile = OpenFile & NamedFile;

/** Starts the program in a file. The old one is dropped only once the new has loaded. */
export const execve: Syscall = declareExecve(true);

/** Declares `execve`. An older one knew no `#!` lines, no loaders and no `ETXTBSY`. */
export function declareExecve(isCurrent: boolean): Syscall {
  return defineSyscall({
    name: "execve",
    args: [string("path"), address("argv"), address("environment")],
    transientErrors: [ENOMEM],
    handler(thread, pathAddress, argvAddress, environmentAddress): number {
      const name = readPath(thread, pathAddress);
      if (typeof name === "number") return name;
      const file = openProgram(thread, name, isCurrent);
      if (typeof file === "number") return file;
      const strings = readArguments(thread, name, argvAddress, environmentAddress);
      if (typeof strings === "number") return strings;
      const executable = executableIn(thread, file);
      if (!isCurrent && (!executable || executable.loader)) return -ENOEXEC;
      return execFile(thread, file, { name, ...strings }, (loader) => {
        lack(thread, ENOENT, "a dynamically linked program");
        return refuse(
          thread,
          ENOENT,
          `its loader ${loader} is missing; give a --sysroot that has it`,
        );
      }) || NO_RETURN;
    },
  });
}

/** The file at a path, if the thread may run it; or a negated errno. */
export function openProgram(
  thread: Thread,
  path: string,
  refusesBusy: boolean = true,
): ProgramFile | number {
  const place = locate(thread, AT_FDCWD, path, "follow");
  if (typeof place === "number") return place;
  const inode = existing(place);
  if (typeof inode === "number") return inode;
  if (!(inode instanceof RegularFile) || !inode.allows(thread.credentials, X_OK)) return -EACCES;
  if (refusesBusy && isOpenForWriting(thread.kernel, inode)) return -ETXTBSY;
  return new OpenFile(thread.kernel.fs, inode, O_RDONLY, absolutePath(place)) as ProgramFile;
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
    if (roomFor(thread, name) < [...argv, ...environment].reduce(addSize, 0)) return -E2BIG;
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
  const program = load(kernel, executable, launch, file);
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

function executableIn({ kernel }: Thread, file: ProgramFile): Executable | undefined {
  file.markAccessed();
  return file.inode.executable ??= kernel.config.binaryFormat?.(file.inode);
}

/** As in Linux, the strings and their pointers share `ARG_MAX` with the path. */
function roomFor({ rlimits }: Thread, path: string): number {
  const quarter = Math.floor(rlimits[RLIMIT_STACK].cur / 4);
  return Math.max(MIN_ARG_MAX, Math.min(quarter, MAX_ARG_MAX)) - fromOsString(path).length - 1;
}

function addSize(sum: number, text: string): number {
  return sum + POINTER.size + fromOsString(text).length + 1;
}

function readArguments(
  thread: Thread,
  path: string,
  argvArray: number,
  environmentArray: number,
): Pick<Launch, "argv" | "environment"> | number {
  const { space } = thread;
  let room = roomFor(thread, path);
  const [argv, environment]: string[][] = [[], []];
  for (const [array, strings] of [[argvArray, argv], [environmentArray, environment]] as const) {
    while (array !== 0) {
      const pointer = readStruct(space, array + strings.length * POINTER.size, POINTER);
      if (typeof pointer === "number") return pointer;
      if (pointer.value === 0) break;
      const bytes = readString(space, pointer.value, MAX_STRING);
      if (typeof bytes === "number") return bytes;
      room -= POINTER.size + bytes.length + 1;
      if (bytes.length === MAX_STRING || room < 0) return -E2BIG;
      strings.push(toOsString(bytes));
    }
  }
  // Linux never starts a program without an argv[0].
  return { argv: argv.length > 0 ? argv : [""], environment };
}
