// What the calls on descriptors and paths add to a footprint. Each kind of inode says the rest.

import type { Thread } from "../process/thread.ts";
import type { Footprint } from "../scheduling/footprint.ts";
import type { FileUse } from "./inode.ts";
import { OpenFile } from "./open_file.ts";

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
  if (file) footprint.reads(file.inode.identity);
  if (use) file?.inode.touches(footprint, use, file);
  return file;
}

/** The `touches` of a call whose first argument is a descriptor. */
export function touchesFile(
  use?: FileUse,
): (footprint: Footprint, values: [number, ...unknown[]], thread: Thread) => void {
  return (footprint, [descriptor], thread) => touchDescriptor(footprint, thread, descriptor, use);
}
