import { EBADF, EINVAL, ENXIO, ESPIPE } from "../../abi/errno.ts";
import { SEEK_CUR, SEEK_DATA, SEEK_END, SEEK_HOLE, SEEK_SET } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { NullDevice } from "./devices.ts";
import { ANON_INODE_FS } from "./inode.ts";
import { MAX_FILE_SIZE, RegularFile } from "./regular_file.ts";
import { touchDescriptor } from "./touches.ts";

/** Moves an open file's position, and returns it. */
export const lseek: Syscall = defineSyscall({
  name: "lseek",
  args: [
    arg.int("descriptor"),
    arg.offset("offset"),
    arg.choice("whence", { SEEK_SET, SEEK_CUR, SEEK_END, SEEK_DATA, SEEK_HOLE }),
  ],
  unsupported: "Positions past 2⁵⁰: `EINVAL`.",
  touches(footprint, [descriptor, _offset, whence], thread): void {
    const file = touchDescriptor(footprint, thread, descriptor);
    if (!file || file.inode.kind.isStream) return;
    footprint.writes(file.positionName);
    if (whence === SEEK_END) footprint.reads(file.inode.nameOf("contents"));
    if (whence > SEEK_END) footprint.touchesAll();
  },
  handler({ files }, descriptor, offset, whence): number {
    const file = files.file(descriptor);
    if (!file) return -EBADF;
    const { inode } = file;
    if (whence < SEEK_SET || whence > SEEK_HOLE) return -EINVAL;
    if (inode instanceof NullDevice || inode.kind.fileSystem === ANON_INODE_FS) return 0;
    if (inode.kind.isStream) return -ESPIPE;
    if (whence > SEEK_END) {
      const found = inode instanceof RegularFile ? findNext(inode, offset, whence) : -EINVAL;
      return found < 0 ? found : file.position = found;
    }
    const position = offset + [0, file.position, inode.size][whence];
    return position < 0 || position > MAX_FILE_SIZE ? -EINVAL : file.position = position;
  },
});

/** Where the next data or the next hole is. A page counts as data once it exists. */
function findNext(
  { memory, size, origin }: RegularFile,
  offset: number,
  whence: number,
): number {
  if (offset < 0 || offset >= size) return -ENXIO;
  // The pages of a file from the host may not have been fetched yet.
  if (origin) return whence === SEEK_HOLE ? size : offset;
  let page = Math.floor(offset / PAGE_SIZE);
  if (whence === SEEK_HOLE) {
    while (memory.has(page)) page++;
    return Math.min(Math.max(offset, page * PAGE_SIZE), size);
  }
  if (memory.has(page)) return offset;
  let next = Infinity;
  for (const index of memory.indexes()) if (index > page && index < next) next = index;
  return next * PAGE_SIZE < size ? next * PAGE_SIZE : -ENXIO;
}
