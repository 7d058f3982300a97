// The invariants of files. It recounts from the processes what the file system keeps as counters.

import { KernelPanic } from "../../mm/panic.ts";
import type { Kernel } from "../kernel.ts";
import type { Process } from "../process/process.ts";
import { Directory, entriesBelow } from "./directory.ts";
import type { FileSystem } from "./file_system.ts";
import { type Inode, TMPFS } from "./inode.ts";
import { OpenFile } from "./open_file.ts";

/**
 * Panics unless open files and inodes count their users rightly, and nothing that is in use has
 * been freed. The check of memory then covers their frames.
 */
export function checkFiles(kernel: Kernel): void {
  const { made } = kernel.fs;
  const processes = kernel.living();
  const held = kernel.subsystems.flatMap((subsystem) => [...subsystem.heldFiles?.() ?? []]);
  const files = Map.groupBy([...processes.flatMap(filesInUse), ...held], (file) => file);
  for (const [{ path, users, inode }, { length }] of files) {
    if (users !== length) {
      throw new KernelPanic(`open file ${path} counts ${users} users, but has ${length}`);
    }
    if (inode.memory && !made.has(inode)) throw new KernelPanic(`${path} is open, but freed`);
  }
  const used = Map.groupBy([
    ...[...files.keys()].map(({ inode }) => inode),
    ...processes.map(({ files }) => files.cwd),
    ...[...made].flatMap((inode) =>
      inode instanceof Directory && !inode.linked ? inode.parent : []
    ),
  ], (inode) => inode);
  for (const inode of made) {
    const users = used.get(inode)?.length ?? 0;
    if (inode.users !== users) {
      throw new KernelPanic(`inode ${inode.number} counts ${inode.users} users, but has ${users}`);
    }
    if (users === 0 && !inode.linked) throw new KernelPanic(`inode ${inode.number} is leaked`);
    inode.check();
  }
  checkLinks(kernel.fs);
}

/** Each inode counts as many names as the folders have for it. */
function checkLinks({ root, made }: FileSystem): void {
  const names = new Map<Inode, number>();
  for (const [, , inode] of entriesBelow(root)) names.set(inode, (names.get(inode) ?? 0) + 1);
  for (const inode of made) {
    const count = names.get(inode) ?? 0;
    if (inode.kind.fileSystem !== TMPFS || inode.links === count) continue;
    throw new KernelPanic(`inode ${inode.number} counts ${inode.links} names, but has ${count}`);
  }
}

/** A process's open files, once for each descriptor, call under way and running program. */
function filesInUse({ files, threads, image }: Process): OpenFile[] {
  const held = threads.flatMap(({ call }) => call?.held ?? []);
  return [...files.openFiles(), ...held, image.file].filter((file) => file instanceof OpenFile);
}
