// A file that starts with `#!` names the program that is to read it.

import { ENOEXEC } from "../../abi/errno.ts";
import { toOsString } from "../../abi/os_string.ts";
import type { RegularFile } from "../fs/regular_file.ts";

/** How much of a file Linux looks at. */
const HEAD_SIZE = 256;

/** Whether bytes start with `#!`. */
export function hasShebang(bytes: Uint8Array): boolean {
  return bytes[0] === 0x23 && bytes[1] === 0x21;
}

/**
 * The interpreter that a file names, and then its one argument if it has any, spaces and all.
 * `-ENOEXEC` if the file names none.
 */
export function readShebang(file: RegularFile): string[] | number {
  const head = new Uint8Array(HEAD_SIZE);
  file.load(head.subarray(0, file.size), 0);
  if (!hasShebang(head)) return -ENOEXEC;
  // An argument may be cut short, but a name must not be.
  if (!/^#![ \t]*[^ \t\n][^ \t\n\0]*[ \t\n\0]/.test(toOsString(head))) return -ENOEXEC;
  const line = toOsString(head.subarray(2, -1)).split("\n")[0].replace(/^[ \t]+|[ \t]+$/g, "");
  const [, name, argument] = /^([^ \t\0]*)(?:[ \t]+([^\0]*))?/.exec(line)!;
  return argument === undefined ? [name] : [name, argument];
}
