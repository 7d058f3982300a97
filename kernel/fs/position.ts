// The calls on an open file's position, length and storage.

import { EBADF, EFBIG, EINVAL, ESPIPE } from "../../abi/errno.ts";
import { S_IFCHR, SEEK_CUR, SEEK_END, SEEK_SET } from "../../abi/fcntl.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";
import { NullDevice } from "./devices.ts";
import { TMPFS } from "./inode.ts";
import { MAX_FILE_SIZE, RegularFile } from "./regular_file.ts";
import { dropSetId } from "./set_id.ts";

/** The highest `whence` that Linux has. */
const SEEK_HOLE = 4;

const lseek = defineSyscall({
  name: "lseek",
  args: [
    arg.int("descriptor"),
    arg.offset("offset"),
    arg.choice("whence", { SEEK_SET, SEEK_CUR, SEEK_END }),
  ],
  unsupported: "`SEEK_DATA`, `SEEK_HOLE` and positions past 2⁵⁰: `EINVAL`.",
  handler({ files }, descriptor, offset, whence): number {
    const file = files.file(descriptor);
    if (!file) return -EBADF;
    if (whence < SEEK_SET || whence > SEEK_HOLE) return -EINVAL;
    if (file.inode.kind.isStream) return -ESPIPE;
    if (whence > SEEK_END) return -EINVAL;
    if (file.inode instanceof NullDevice) return 0;
    const position = offset + [0, file.position, file.inode.size][whence];
    return position < 0 || position > MAX_FILE_SIZE ? -EINVAL : file.position = position;
  },
});

const ftruncate = defineSyscall({
  name: "ftruncate",
  args: [arg.int("descriptor"), arg.offset("length")],
  handler({ files, credentials }, descriptor, length): number {
    if (length < 0) return -EINVAL;
    const file = files.file(descriptor);
    if (!file) return -EBADF;
    if (!file.writable || !(file.inode instanceof RegularFile)) return -EINVAL;
    if (length > MAX_FILE_SIZE) return -EFBIG;
    dropSetId(file.inode, credentials);
    file.inode.truncate(length);
    return 0;
  },
});

/** `lseek`, `ftruncate` and the syncs. */
export const positionSyscalls: readonly Syscall[] = [
  lseek,
  ftruncate,
  ...(["fsync", "fdatasync"] as const).map((name) =>
    defineSyscall({
      name,
      args: [arg.int("descriptor")],
      // Files are memory, so there is nothing to write back.
      handler({ files }, descriptor): number {
        const file = files.file(descriptor);
        if (!file) return -EBADF;
        const { type, fileSystem } = file.inode.kind;
        return fileSystem === TMPFS && type !== S_IFCHR ? 0 : -EINVAL;
      },
    })
  ),
];
