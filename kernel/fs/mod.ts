import type { Syscall } from "../traps/syscall.ts";
import { attributeSyscalls } from "./attributes.ts";
import { descriptorSyscalls } from "./descriptors.ts";
import { folderSyscalls } from "./folders.ts";
import { getdents64 } from "./getdents64.ts";
import { ioctl } from "./ioctl.ts";
import { openat } from "./openat.ts";
import { positionSyscalls } from "./position.ts";
import { readWriteSyscalls } from "./read_write.ts";

/** The calls on files and folders. */
export const fileSyscalls: readonly Syscall[] = [
  openat,
  ...descriptorSyscalls,
  ioctl,
  ...readWriteSyscalls,
  ...positionSyscalls,
  ...folderSyscalls,
  getdents64,
  ...attributeSyscalls,
];
