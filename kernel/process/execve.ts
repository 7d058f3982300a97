import { E2BIG, EACCES, ENOEXEC, ENOMEM } from "../../abi/errno.ts";
import { AT_FDCWD, X_OK } from "../../abi/fcntl.ts";
import { POINTER } from "../../abi/structs.ts";
import { toText } from "../../abi/text.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { readString, readStruct } from "../../mm/user_copy.ts";
import { absolutePath, existing, locate } from "../fs/path.ts";
import { RegularFile } from "../fs/regular_file.ts";
import { address, string } from "../traps/arguments.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../traps/syscall.ts";
import { exec, load } from "./exec.ts";

/** The most bytes in the arguments, and in the environment, with their pointers. */
const ARG_MAX = 128 * 1024;
/** What each of those strings is charged beyond its length, in bytes. */
const STRING_COST = 64;

/** Starts the program in a file. The old one is dropped only once the new has loaded. */
export const execve: Syscall = defineSyscall({
  name: "execve",
  args: [string("path"), address("argv"), address("environment")],
  transientErrors: [ENOMEM],
  unsupported: "`#!` lines and dynamically linked programs: `ENOEXEC`.",
  handler(thread, pathAddress, argvAddress, environmentAddress): number {
    const { kernel, process, space, credentials } = thread;
    const place = locate(thread, AT_FDCWD, pathAddress);
    if (typeof place === "number") return place;
    const file = existing(place);
    if (typeof file === "number") return file;
    if (!(file instanceof RegularFile) || !file.allows(credentials, X_OK)) return -EACCES;
    const argv = readStrings(space, argvAddress);
    if (typeof argv === "number") return argv;
    const environment = readStrings(space, environmentAddress);
    if (typeof environment === "number") return environment;
    const executable = file.executable ??= kernel.config.binaryFormat?.(file);
    if (!executable) return -ENOEXEC;

    // Linux never starts a program without an argv[0].
    const launch = {
      name: place.path,
      argv: argv.length > 0 ? argv : [""],
      environment,
      credentials,
    };
    const isOwn = file === process.image.file?.inode;
    const program = load(
      kernel,
      executable,
      launch,
      isOwn ? process.image.file : { inode: file, path: absolutePath(place) },
    );
    if (typeof program === "number") return program;
    const cost = [...argv, ...environment].reduce(
      (sum, { length }) => sum + STRING_COST + length,
      0,
    );
    if (!kernel.memory.charge(cost - process.argumentsCharge)) {
      program.image.space.release();
      return -ENOMEM;
    }
    process.argumentsCharge = cost;
    const { uid, gid, groups } = credentials;
    exec(thread, program, {
      uid: { ...uid, saved: uid.effective },
      gid: { ...gid, saved: gid.effective },
      groups,
    });
    return NO_RETURN;
  },
});

/** The strings of an array that ends in a null pointer, or a negated errno. */
function readStrings(space: AddressSpace, array: number): string[] | number {
  const strings: string[] = [];
  if (array === 0) return strings;
  for (let room = ARG_MAX; room >= 0;) {
    const pointer = readStruct(space, array + strings.length * POINTER.size, POINTER);
    if (typeof pointer === "number") return pointer;
    if (pointer.value === 0) return strings;
    const bytes = readString(space, pointer.value, room);
    if (typeof bytes === "number") return bytes;
    strings.push(toText(bytes));
    room -= POINTER.size + bytes.length + 1;
  }
  return -E2BIG;
}
