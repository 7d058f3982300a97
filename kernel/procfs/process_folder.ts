import { Directory } from "../fs/directory.ts";
import type { Inode } from "../fs/inode.ts";
import { MagicLink } from "../fs/magic_link.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { ProcFile } from "../module.ts";
import type { Thread } from "../process/thread.ts";
import { ProcInode } from "./proc_inode.ts";
import { PROCESS_FILES } from "./process_files.ts";

/** How many inode numbers each such folder has, for itself and its files. */
export const INODES_PER_PROCESS = 16;

/** `/proc/PID`. It is made at each look, but a descriptor can keep it for any length of time. */
export class ProcessFolder extends Directory {
  constructor(
    parent: Directory,
    private readonly thread: Thread,
    number: number,
    missingLines: readonly string[],
  ) {
    const { uid, gid } = thread.credentials;
    const owner = { uid: uid.effective, gid: gid.effective };
    super({ number, mode: 0o555, ...owner }, true);
    this.parent = parent;
    this.name = String(thread.tid);
    this.links = 1;
    for (const [name, { mode, text, write }] of Object.entries(PROCESS_FILES)) {
      const source: ProcFile = {
        read: () => text(thread, missingLines),
        write: write && ((value) => write(thread, value)),
      };
      this.link(
        name,
        new ProcInode(thread.kernel.memory, source, { number: ++number, mode, ...owner }),
      );
    }
  }

  override names(): string[] {
    return this.#program ? [...super.names(), "exe"] : super.names();
  }

  override lookup(name: string, callerPid: number): Inode | undefined {
    const program = this.#program;
    if (name !== "exe" || !program) return super.lookup(name, callerPid);
    const { inode, path } = program;
    const { number, uid, gid, entries } = this;
    const attributes = { number: number + entries.size + 1, mode: 0o777, uid, gid };
    return new MagicLink(attributes, inode.linked ? path : `${path} (deleted)`, inode, path);
  }

  /** The file that the process runs now. One that it ran earlier may have been freed. */
  get #program(): OpenFile | undefined {
    const { process } = this.thread;
    return process.isZombie ? undefined : process.image.file;
  }
}
