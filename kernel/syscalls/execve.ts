import { E2BIG, ENAMETOOLONG, ENOENT, ENOMEM } from "../../abi/errno.ts";
import { POINTER } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { readString, readStruct } from "../../mm/user_copy.ts";
import { address, string } from "../arguments.ts";
import { exec, load } from "../lifecycle.ts";
import { defineSyscall, NO_RETURN, type Syscall } from "../syscall.ts";

const PATH_MAX = 4096;
/** The most bytes in all arguments, with their pointers. */
const ARG_MAX = 128 * 1024;

/** Starts one of the machine's programs. The old one is dropped only once the new has loaded. */
export const execve: Syscall = defineSyscall({
  name: "execve",
  args: [string("path"), address("argv")],
  transientErrors: [ENOMEM],
  handler(process, pathAddress, argvAddress): number {
    const { kernel, space } = process;
    const bytes = readString(space, pathAddress, PATH_MAX);
    if (typeof bytes === "number") return bytes;
    if (bytes.length === PATH_MAX) return -ENAMETOOLONG;
    const path = new TextDecoder().decode(bytes);
    const executable = kernel.config.programs.get(path);
    if (!executable) return -ENOENT;
    const argv = argvAddress === 0 ? [] : readStrings(space, argvAddress);
    if (typeof argv === "number") return argv;

    // Linux never starts a program without an argv[0].
    const image = load(kernel, executable, path, argv.length > 0 ? argv : [""]);
    if (typeof image === "number") return image;
    exec(process, image);
    return NO_RETURN;
  },
});

/** The strings of an array that ends in a null pointer, or a negated errno. */
function readStrings(space: AddressSpace, array: number): string[] | number {
  const strings: string[] = [];
  for (let room = ARG_MAX; room >= 0;) {
    const pointer = readStruct(space, array + strings.length * POINTER.size, POINTER);
    if (typeof pointer === "number") return pointer;
    if (pointer.value === 0) return strings;
    const bytes = readString(space, pointer.value, room);
    if (typeof bytes === "number") return bytes;
    strings.push(new TextDecoder().decode(bytes));
    room -= POINTER.size + bytes.length + 1;
  }
  return -E2BIG;
}
