import { E2BIG, EACCES, ENOEXEC, ENOMEM } from "../../abi/errno.ts";
import { AT_FDCWD, O_RDONLY, X_OK } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { fromOsString, toOsString } from "../../abi/os_string.ts";
import { RLIMIT_STACK } from "../../abi/resource.ts";
import { POINTER } from "../../abi/structs.ts";
import { readString, readStruct } from "../../mm/user_copy.ts";
import { OpenFile } from "../fs/open_file.ts";
import { absolutePath, existing, locate } from "../fs/path.ts";
import { RegularFile } from "../fs/regular_file.ts";
import { credentialsAfterExec } from "../fs/set_id.ts";
import { address, string } from "../traps/arguments.ts";
import type { Launch } from "../traps/context.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../traps/syscall.ts";
import { exec, load } from "./exec.ts";
import { STACK_SIZE } from "./rlimits.ts";
import type { Thread } from "./thread.ts";

/** The arguments and the environment get a quarter of `RLIMIT_STACK`, but within these bounds. */
const [MIN_ARG_MAX, MAX_ARG_MAX] = [32 * PAGE_SIZE, STACK_SIZE * 3 / 4];
/** The most bytes in one of their strings, with its NUL. */
const MAX_STRING = 32 * PAGE_SIZE;
/** What each string is charged beyond its length, in bytes. */
const STRING_COST = 64;

/** Starts the program in a file. The old one is dropped only once the new has loaded. */
export const execve: Syscall = defineSyscall({
  name: "execve",
  args: [string("path"), address("argv"), address("environment")],
  transientErrors: [ENOMEM],
  unsupported: "`#!` lines and dynamically linked programs: `ENOEXEC`.",
  handler(thread, pathAddress, argvAddress, environmentAddress): number {
    const { kernel, process } = thread;
    const place = locate(thread, AT_FDCWD, pathAddress, "follow");
    if (typeof place === "number") return place;
    const inode = existing(place);
    if (typeof inode === "number") return inode;
    if (!(inode instanceof RegularFile) || !inode.allows(thread.credentials, X_OK)) return -EACCES;
    const strings = readArguments(thread, place.path, argvAddress, environmentAddress);
    if (typeof strings === "number") return strings;
    const file = new OpenFile(kernel.fs, inode, O_RDONLY, absolutePath(place));
    file.markAccessed();
    const executable = inode.executable ??= kernel.config.binaryFormat?.(inode);
    if (!executable) return -ENOEXEC;

    const credentials = credentialsAfterExec(thread.credentials, inode);
    const program = load(kernel, executable, { name: place.path, ...strings, credentials }, file);
    if (typeof program === "number") return program;
    const cost = [...strings.argv, ...strings.environment].reduce(
      (sum, { length }) => sum + STRING_COST + length,
      0,
    );
    if (!kernel.memory.charge(cost - process.argumentsCharge)) {
      program.image.space.release();
      return -ENOMEM;
    }
    process.argumentsCharge = cost;
    exec(thread, program, credentials);
    return NO_RETURN;
  },
});

/** Reads both arrays. As in Linux, their strings and pointers share `ARG_MAX` with the path. */
function readArguments(
  { space, rlimits }: Thread,
  path: string,
  argvArray: number,
  environmentArray: number,
): Pick<Launch, "argv" | "environment"> | number {
  const quarter = Math.floor(rlimits[RLIMIT_STACK].cur / 4);
  let room = Math.max(MIN_ARG_MAX, Math.min(quarter, MAX_ARG_MAX)) - fromOsString(path).length - 1;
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
