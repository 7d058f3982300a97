import type { KernelModule } from "../module.ts";
import type { Syscall } from "../traps/syscall.ts";
import { attributeSyscalls } from "./attributes.ts";
import { copyFileRange, sendfile } from "./copy_calls.ts";
import { descriptorSyscalls } from "./descriptors.ts";
import { fcntl } from "./fcntl.ts";
import { folderSyscalls } from "./folders.ts";
import { getdents64 } from "./getdents64.ts";
import { ioctl } from "./ioctl.ts";
import { linkSyscalls } from "./links.ts";
import { lseek } from "./lseek.ts";
import { openat } from "./openat.ts";
import { maxPipeSizeFile, pipe2 } from "./pipe_calls.ts";
import { readWriteSyscalls } from "./read_write.ts";
import { renameat2 } from "./rename.ts";
import { statSyscalls } from "./stat.ts";
import { storageSyscalls } from "./storage.ts";
import { syncSyscalls } from "./sync.ts";
import { xattrSyscalls } from "./xattr.ts";

const SYSCALLS: readonly Syscall[] = [
  openat,
  pipe2,
  ...descriptorSyscalls,
  fcntl,
  ioctl,
  ...readWriteSyscalls,
  sendfile,
  copyFileRange,
  lseek,
  ...storageSyscalls,
  ...syncSyscalls,
  ...folderSyscalls,
  renameat2,
  ...linkSyscalls,
  getdents64,
  ...statSyscalls,
  ...attributeSyscalls,
  ...xattrSyscalls,
];

/** The calls on files and folders. */
export const filesModule: KernelModule = ({ fs }) => ({
  syscalls: SYSCALLS,
  procFiles: () => ({ "sys/fs/pipe-max-size": maxPipeSizeFile(fs) }),
});
