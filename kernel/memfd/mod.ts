// Files with no name, and the seals that let one process trust what another has handed over.
// `RegularFile` and `mmap` keep to the seals; this module makes the files and adds the seals.

import { EBUSY, EINVAL, EMFILE, ENOMEM, EPERM } from "../../abi/errno.ts";
import {
  F_ADD_SEALS,
  F_GET_SEALS,
  F_SEAL_EXEC,
  F_SEAL_FUTURE_WRITE,
  F_SEAL_GROW,
  F_SEAL_SEAL,
  F_SEAL_SHRINK,
  F_SEAL_WRITE,
  MFD_ALLOW_SEALING,
  MFD_CLOEXEC,
  MFD_EXEC,
  MFD_NOEXEC_SEAL,
  O_CLOEXEC,
  O_LARGEFILE,
  O_RDWR,
} from "../../abi/fcntl.ts";
import { PROT_WRITE } from "../../abi/mman.ts";
import { toOsString } from "../../abi/os_string.ts";
import type { Timespec } from "../../abi/structs.ts";
import { KernelPanic } from "../../mm/panic.ts";
import { readString } from "../../mm/user_copy.ts";
import { openUnnamed } from "../fs/descriptors.ts";
import type { InodeKind } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import { NAME_MAX } from "../fs/path.ts";
import { REGULAR_FILE, RegularFile } from "../fs/regular_file.ts";
import type { Kernel } from "../kernel.ts";
import type { KernelModule } from "../module.ts";
import type { Thread } from "../process/thread.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, touchesNothing } from "../traps/syscall.ts";

const MFD_HUGETLB = 4;
/** The size of the huge pages is in these bits. */
const HUGE_PAGE_SIZES = 0x3f << 26;
const FLAGS = { MFD_CLOEXEC, MFD_ALLOW_SEALING, MFD_HUGETLB, MFD_NOEXEC_SEAL, MFD_EXEC };
const MEMFD: InodeKind = { ...REGULAR_FILE, device: 7 };
const PREFIX = "memfd:";
const CONTENT_SEALS = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_WRITE | F_SEAL_FUTURE_WRITE;
const ALL_SEALS = F_SEAL_SEAL | CONTENT_SEALS | F_SEAL_EXEC;

/** Linux keeps these on a mount of their own, where every read moves `atime`. */
class Memfd extends RegularFile {
  override markAccessed(now: Timespec): void {
    this.atime = now;
  }
}

const memfdCreate = defineSyscall({
  name: "memfd_create",
  args: [arg.string("name"), arg.flags("flags", FLAGS)],
  transientErrors: [EMFILE, ENOMEM],
  unsupported: "`MFD_HUGETLB`: `EINVAL`.",
  touches: touchesNothing,
  handler(thread, nameAddress, flags): number {
    const { kernel, space } = thread;
    const known = Object.values(FLAGS).reduce(
      (all, flag) => all | flag,
      flags & MFD_HUGETLB ? HUGE_PAGE_SIZES : 0,
    );
    if (flags & ~known || (flags & MFD_EXEC && flags & MFD_NOEXEC_SEAL)) return -EINVAL;
    const name = readString(space, nameAddress, NAME_MAX - PREFIX.length + 1);
    if (typeof name === "number") return name;
    if (PREFIX.length + name.length > NAME_MAX) return -EINVAL;
    if (flags & MFD_HUGETLB) return lack(thread, EINVAL, "MFD_HUGETLB");
    return openUnnamed(thread, {
      mode: flags & MFD_NOEXEC_SEAL ? 0o666 : 0o777,
      flags: O_RDWR | O_LARGEFILE | (flags & MFD_CLOEXEC ? O_CLOEXEC : 0),
      label: () => `/${PREFIX}${toOsString(name)}`,
    }, (attributes) => {
      const file = new Memfd(kernel, attributes, MEMFD);
      if (flags & MFD_NOEXEC_SEAL) file.seals = F_SEAL_EXEC;
      else if (flags & MFD_ALLOW_SEALING) file.seals = 0;
      return file;
    });
  },
});

function addSeals({ kernel }: Thread, { inode, writable }: OpenFile, argument: bigint): number {
  const seals = Number(BigInt.asIntN(32, argument));
  if (!writable) return -EPERM;
  if (seals & ~ALL_SEALS || !(inode instanceof RegularFile)) return -EINVAL;
  if (inode.seals & F_SEAL_SEAL) return -EPERM;
  // A file that stays a program for good must stay the same program.
  const added = seals & F_SEAL_EXEC && inode.mode & 0o111 ? seals | CONTENT_SEALS : seals;
  if (added & F_SEAL_WRITE && writableFiles(kernel).includes(inode)) return -EBUSY;
  inode.seals |= added;
  return 0;
}

/** The files that some mapping can write to, now or after an `mprotect`. */
function writableFiles(kernel: Kernel): unknown[] {
  return [...kernel.addressSpaces()].flatMap(({ mappings }) => [...mappings])
    .filter(({ region }) => region.maxProtection & PROT_WRITE)
    .map(({ region }) => region.shared?.object.file);
}

/** `memfd_create`, `F_ADD_SEALS` and `F_GET_SEALS`. */
export const memfdModule: KernelModule = (kernel) => {
  kernel.fs.commands.set(F_ADD_SEALS, addSeals);
  kernel.fs.commands.set(
    F_GET_SEALS,
    (_, { inode }) => inode instanceof RegularFile ? inode.seals : -EINVAL,
  );
  return {
    syscalls: [memfdCreate],
    check(): void {
      for (const file of writableFiles(kernel)) {
        if (!(file instanceof RegularFile && file.seals & F_SEAL_WRITE)) continue;
        throw new KernelPanic(`inode ${file.number} is sealed, but a mapping can write to it`);
      }
    },
  };
};
