import { EBADF, EINVAL, ENOENT, ENOTDIR } from "../../abi/errno.ts";
import { S_IFMT } from "../../abi/fcntl.ts";
import { fromOsString } from "../../abi/os_string.ts";
import { DIRENT } from "../../abi/structs.ts";
import { copyOut } from "../../mm/user_copy.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { Directory } from "./directory.ts";
import type { Inode } from "./inode.ts";
import { touchesFile } from "./touches.ts";

/** Lists a folder. */
export const getdents64: Syscall = defineSyscall({
  name: "getdents64",
  args: [arg.int("descriptor"), arg.address("buffer"), arg.id("length")],
  touches: touchesFile("read"),
  handler(thread, descriptor, address, length): number {
    const file = thread.files.file(descriptor);
    if (!file) return -EBADF;
    const folder = file.inode;
    if (!(folder instanceof Directory)) return -ENOTDIR;
    if (!folder.linked) return -ENOENT;
    file.markAccessed();
    // An entry keeps its position, so removing entries between calls never skips another.
    const entries = folder.names().map((name) => {
      const inode = folder.lookup(name, thread.tid)!;
      return { name, inode, position: folder.positionOf(name, inode) };
    }).sort((one, other) => one.position - other.position);
    entries.unshift({ name: ".", inode: folder, position: 0 }, {
      name: "..",
      inode: folder.parent,
      position: 1,
    });

    let done = 0;
    for (const { name, inode, position } of entries) {
      if (position < file.position) continue;
      const record = dirent(name, inode, position + 1);
      const error = done + record.length > length
        ? -EINVAL
        : copyOut(thread.space, address + done, record);
      if (error) return done || error;
      done += record.length;
      file.position = position + 1;
    }
    return done;
  },
});

function dirent(name: string, { number, mode }: Inode, next: number): Uint8Array {
  const text = fromOsString(`${name}\0`);
  const record = new Uint8Array(Math.ceil((DIRENT.size + text.length) / 8) * 8);
  record.set(
    DIRENT.encode({ ino: number, next, length: record.length, type: (mode & S_IFMT) >> 12 }),
  );
  record.set(text, DIRENT.size);
  return record;
}
