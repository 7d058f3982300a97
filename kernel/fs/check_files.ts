// The invariants of files. It recounts from the processes what the file system keeps as counters.

import { KernelPanic } from "../../mm/panic.ts";
import type { Kernel } from "../kernel.ts";
import type { Process } from "../process/process.ts";
import { Directory, entriesBelow } from "./directory.ts";
import type { FileSystem } from "./file_system.ts";
import type { FileTable } from "./file_table.ts";
import { type Inode, TMPFS } from "./inode.ts";
import { OpenFile } from "./open_file.ts";

/**
 * Panics unless open files and inodes count their users rightly, and nothing that is in use has
 * been freed. The check of memory then covers their frames.
 */
export function checkFiles(kernel: Kernel): void {
  const { made } = kernel.fs;
  const processes = kernel.living();
  const held = kernel.subsystems.filter(({ heldFiles }) => heldFiles).flatMap((
    owner,
  ) => [...owner.heldFiles!()]);
  const tables = processes.flatMap(({ threads }) => threads.map(({ files }) => files));
  const described = sharedParts(tables, "descriptors")
    .flatMap((descriptors) => [...descriptors.values()].map(({ file }) => file));
  const files = Map.groupBy(
    [...described, ...processes.flatMap(filesInUse), ...held],
    (file) => file,
  );
  for (const [{ path, users, inode }, { length }] of files) {
    if (users !== length) {
      throw new KernelPanic(`open file ${path} counts ${users} users, but has ${length}`);
    }
    if (inode.memory && !made.has(inode)) throw new KernelPanic(`${path} is open, but freed`);
  }
  const used = Map.groupBy([
    ...[...files.keys()].map(({ inode }) => inode),
    ...sharedParts(tables, "context").map(({ cwd }) => cwd),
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
  if (made.size > 0) checkLinks(kernel.fs);
}

/** One part of the threads' tables, each once. It must count the threads that share it. */
function sharedParts<Part extends "descriptors" | "context">(
  tables: FileTable[],
  part: Part,
): FileTable[Part][] {
  const sharers = Map.groupBy(tables, (table) => table[part]);
  for (const [{ users }, { length }] of sharers) {
    if (users === length) continue;
    throw new KernelPanic(`a file table counts ${users} users of its ${part}, but has ${length}`);
  }
  return [...sharers.keys()];
}

/** Each inode counts as many names as the folders have for it. */
function checkLinks({ root, made }: FileSystem): void {
  const names = new Map<Inode, number>();
  for (const { inode } of entriesBelow(root)) names.set(inode, (names.get(inode) ?? 0) + 1);
  for (const inode of made) {
    const count = names.get(inode) ?? 0;
    if (inode.kind.fileSystem !== TMPFS || inode.links === count) continue;
    throw new KernelPanic(`inode ${inode.number} counts ${inode.links} names, but has ${count}`);
  }
}

/** A process's open files, once for each call under way and for its program. */
function filesInUse({ threads, image }: Process): OpenFile[] {
  const held = threads.flatMap(({ call }) => call?.held ?? []);
  return [...held, image.file].filter((file) => file instanceof OpenFile);
}
