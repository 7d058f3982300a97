// What the calls on descriptors and paths add to a footprint. Each kind of inode says the rest.

import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import type { Footprint, Gate } from "../scheduling/footprint.ts";
import type { FileUse, InodeKind } from "./inode.ts";
import { OpenFile } from "./open_file.ts";

/** Every name in every folder, and who may follow it. */
export const TREE = "file names";

/** The call looks up a descriptor, and uses its file. A call that has waited uses the file that it holds. */
export function touchDescriptor(
  footprint: Footprint,
  { files, call }: Thread,
  descriptor: number,
  use?: FileUse,
): OpenFile | undefined {
  const held = call?.held?.[0];
  if (!held) footprint.reads(files.descriptors.nameOf(descriptor));
  const file = held instanceof OpenFile ? held : files.descriptor(descriptor)?.file;
  if (file) footprint.reads(file.inode.nameOf("settings"));
  if (use) file?.inode.touches(footprint, use, file);
  return file;
}

/** The `touches` of a call whose first argument is a descriptor. */
export function touchesFile(
  use?: FileUse,
): (footprint: Footprint, values: [number, ...unknown[]], thread: Thread) => void {
  return (footprint, [descriptor], thread) => touchDescriptor(footprint, thread, descriptor, use);
}

/** The call changes the flags of an open file. A read that waits already would not heed `O_NONBLOCK`. */
export function touchFlags(footprint: Footprint, { inode, users }: OpenFile): void {
  footprint.writes(inode.nameOf("settings"));
  if (users > 1 && inode.gate) footprint.writes("waiters");
}

/** The gate of a call that reads one kind of file. There is none where another thread could close the descriptor meanwhile. */
export function gateOfRead(
  [descriptor, _buffer, length]: number[],
  { files }: Thread,
  isOfKind: (kind: InodeKind) => unknown,
): Gate | undefined {
  const file = files.file(descriptor);
  const waits = file?.readable && !file.nonblocking && files.descriptors.users === 1;
  return waits && isOfKind(file.inode.kind) ? file.inode.gate?.(length) : undefined;
}

/** A thread is told that a file is ready. */
export function acquireCauses({ tracer, running }: Kernel, file: OpenFile): void {
  if (tracer) {
    for (const cause of file.inode.causes?.(file) ?? []) {
      tracer.acquire(running!, cause);
    }
  }
}

/** The `touches` of a call on paths. The change of a name declares itself. */
export function touchPaths(footprint: Footprint): void {
  footprint.reads(TREE);
}
