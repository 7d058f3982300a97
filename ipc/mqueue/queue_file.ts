import type { OpenFile } from "../../kernel/fs/open_file.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { PosixQueue } from "./posix_queue.ts";

/** An opening of a queue. */
export type QueueFile = OpenFile & { readonly inode: PosixQueue };

/** The open queue of a descriptor, if it is one. The call holds it from here on. */
export function holdQueue({ files, call }: Thread, descriptor: number): QueueFile | undefined {
  const file = files.file(descriptor);
  if (!(file?.inode instanceof PosixQueue)) return undefined;
  call!.hold(file);
  return file as QueueFile;
}
