// /proc/PID, and the `fd` and `task` folders in it.

import { Directory, entriesBelow } from "../fs/directory.ts";
import { type Attributes, type Inode, TMPFS } from "../fs/inode.ts";
import { MagicLink } from "../fs/magic_link.ts";
import type { OpenFile } from "../fs/open_file.ts";
import { absolutePath } from "../fs/path.ts";
import type { ProcFile } from "../module.ts";
import type { Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { ComputedFolder, type Contents } from "./computed_folder.ts";
import { ProcInode } from "./proc_inode.ts";
import { PROCESS_FILES } from "./process_files.ts";
import type { Shows } from "./text.ts";

/** These inodes are made on demand, so their numbers follow from the ids of their threads. */
export const PROCESS_INODES: number = 2 ** 40;
const [TASK_INODES, DESCRIPTOR_INODES] = [2 ** 41, 2 ** 43];
const [INODES_PER_PROCESS, MOST_DESCRIPTORS] = [16, 2 ** 20];
/** The entries of a process's folder, in the order of their inode numbers. */
// deno-fmt-ignore
const ENTRIES = [
  "maps", "stat", "status", "oom_score_adj", "exe", "cwd", "cmdline", "comm", "mounts", "smaps",
  "fd", "task", "mountinfo",
];

/** The id that a name in `/proc` spells, or NaN. */
export function numberNamed(name: string): number {
  return /^(0|[1-9]\d*)$/.test(name) ? Number(name) : NaN;
}

/** `/proc/PID`, or if `parent` is a `task` folder, `/proc/PID/task/TID`. `id` numbers its inodes. */
export function processFolder(
  parent: Directory,
  thread: Thread,
  shows: Shows,
  id: number = thread.tid,
): Directory {
  const isTask = parent instanceof ComputedFolder;
  const number = (isTask ? TASK_INODES : PROCESS_INODES) + id * INODES_PER_PROCESS;
  const lookup = (name: string, folder: Directory): Inode | undefined => {
    if (!ENTRIES.includes(name) || !shows(`PID/${name}`) || (isTask && name === "task")) {
      return undefined;
    }
    return entryOf(folder, thread, name, number + 1 + ENTRIES.indexOf(name), shows);
  };
  const { uid, gid } = thread.credentials;
  const attributes = { number, mode: 0o555, uid: uid.effective, gid: gid.effective };
  const folder: Directory = new ComputedFolder(parent, String(thread.tid), attributes, {
    names: () => ENTRIES.filter((name) => lookup(name, folder)),
    lookup,
  });
  return folder;
}

function entryOf(
  folder: Directory,
  thread: Thread,
  name: string,
  number: number,
  shows: Shows,
): Inode | undefined {
  const { kernel, process } = thread;
  // A process can always reach its own descriptors, and name its own threads.
  const caller = kernel.running!;
  const isOwn = caller.process === process && (name === "fd" || name === "comm");
  const attributes = (mode: number): Attributes => ({
    number,
    mode,
    ...ownerOf(thread),
    ...isOwn && { uid: caller.credentials.uid.effective },
  });
  switch (name) {
    case "exe": {
      // The file that the process runs now. One that it ran earlier may have been freed.
      const file = process.isZombie ? undefined : process.image.file;
      return file && linkTo(thread, file, attributes(0o777));
    }
    case "cwd":
      return process.isZombie
        ? undefined
        : linkTo(thread, { inode: process.files.cwd, path: "" }, attributes(0o777));
    case "fd":
      return new ComputedFolder(folder, name, attributes(0o500), descriptorsOf(thread));
    case "task":
      return new ComputedFolder(folder, name, attributes(0o555), threadsOf(process, shows));
  }
  const { mode, text, write } = PROCESS_FILES[name];
  const source: ProcFile = {
    read: () => text(thread, shows),
    write: write && ((value) => write(thread, value)),
  };
  return new ProcInode(kernel.memory, source, attributes(mode));
}

/** The files of a process that has changed its user are root's, as it may hold that user's secrets. */
function ownerOf({ credentials: { uid, gid }, process }: Thread): Pick<Attributes, "uid" | "gid"> {
  return process.isDumpable ? { uid: uid.effective, gid: gid.effective } : {};
}

function descriptorsOf(thread: Thread): Contents {
  const { process, tid } = thread;
  return {
    names: () => process.isZombie ? [] : process.files.numbers().map(String),
    lookup(name: string): Inode | undefined {
      const file = process.isZombie ? undefined : process.files.descriptor(numberNamed(name))?.file;
      if (!file) return undefined;
      const mode = file.isPathOnly ? 0 : (file.readable ? 0o500 : 0) | (file.writable ? 0o300 : 0);
      const number = DESCRIPTOR_INODES + tid * MOST_DESCRIPTORS + Number(name);
      return linkTo(thread, file, { number, mode, ...ownerOf(thread) });
    },
  };
}

function threadsOf(process: Process, shows: Shows): Contents {
  return {
    names: () => [...new Set([process.leader, ...process.threads])].map(({ tid }) => String(tid)),
    lookup(name: string, folder: Directory): Inode | undefined {
      const thread = process.kernel.threads.get(numberNamed(name));
      return thread?.process === process ? processFolder(folder, thread, shows) : undefined;
    },
  };
}

function linkTo(
  { kernel, pid }: Thread,
  { inode, path }: Pick<OpenFile, "inode" | "path">,
  attributes: Attributes,
): Inode {
  const now = presentPath(kernel.fs.root, inode, path);
  const isDeleted = !inode.linked && now.startsWith("/");
  return new MagicLink(attributes, isDeleted ? `${now} (deleted)` : now, inode, now, pid);
}

/** The path that a file was opened by; or if that no longer leads to it, another that does. */
function presentPath(root: Directory, inode: Inode, path: string): string {
  if (inode instanceof Directory) return inode.path;
  if (!inode.linked || inode.kind.fileSystem !== TMPFS) return path;
  const step = (at: Inode | undefined, name: string): Inode | undefined =>
    at instanceof Directory ? at.entries.get(name) : undefined;
  if (path.split("/").slice(1).reduce(step, root) === inode) return path;
  const entry = entriesBelow(root).find((other) => other.inode === inode);
  return entry ? absolutePath(entry) : path;
}
