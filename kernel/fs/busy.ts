// A program may not be written while it runs, nor started while it can be written: `ETXTBSY`.

import type { Kernel } from "../kernel.ts";
import type { Inode } from "./inode.ts";
import type { OpenFile } from "./open_file.ts";
import type { RegularFile } from "./regular_file.ts";

/** Whether some process runs the program in a file. */
export function isRunning(kernel: Kernel, inode: RegularFile): boolean {
  // Only a file that has been run has an `executable`. Then any exit or `execve` may matter.
  kernel.footprint?.reads(inode.nameOf("settings"));
  if (inode.executable) kernel.footprint?.touchesAll();
  return inode.users > 0 && kernel.living().some(({ image }) => image.file?.inode === inode);
}

/** Whether some process has a descriptor to write a named file through. A memfd can run as it is. */
export function isOpenForWriting(kernel: Kernel, inode: Inode): boolean {
  kernel.footprint?.writes(inode.nameOf("settings"));
  kernel.footprint?.reads(inode.nameOf("writers"));
  const writes = (file: OpenFile): boolean => file.inode === inode && file.writable;
  return inode.linked && inode.users > 0 &&
    kernel.living().some(({ files }) => files.openFiles().some(writes));
}
