// /proc: the files that modules supply, and a folder for each process.

import type { Stat } from "../../abi/structs.ts";
import { Directory } from "../fs/directory.ts";
import type { Attributes, Inode } from "../fs/inode.ts";
import { MagicLink } from "../fs/magic_link.ts";
import type { Kernel } from "../kernel.ts";
import type { Thread } from "../process/thread.ts";
import { ProcInode } from "./proc_inode.ts";
import { INODES_PER_PROCESS, ProcessFolder } from "./process_folder.ts";

/** These inodes are made on demand, so they have numbers of their own; a process's go by its pid. */
const MODULE_INODES = 2 ** 39;
const PROCESS_INODES = 2 ** 40;

/** `/proc`. Most runs never look in it, so it is filled at the first look. */
export class ProcRoot extends Directory {
  constructor(private readonly kernel: Kernel, private readonly missingLines: readonly string[]) {
    super({ number: kernel.fs.nextNumber(), mode: 0o555 }, true);
  }

  override names(): string[] {
    this.#fill();
    return [...super.names(), "self", ...[...this.kernel.processes.keys()].map(String)];
  }

  override lookup(name: string, callerPid: number): Inode | undefined {
    this.#fill();
    if (name === "self") {
      const own = this.#folderOf(this.kernel.threads.get(callerPid)!);
      // It is numbered as pid 0 would be, since a listing tells entries apart by number.
      return new MagicLink({ number: PROCESS_INODES, mode: 0o777 }, own.name, own, own.path);
    }
    // As in Linux, any thread has a folder, although only processes are listed.
    const thread = /^[1-9]\d*$/.test(name) ? this.kernel.threads.get(Number(name)) : undefined;
    return thread ? this.#folderOf(thread) : super.lookup(name, callerPid);
  }

  override stat(): Partial<Stat> {
    this.#fill();
    return super.stat();
  }

  #fill(): void {
    if (this.entries.size > 0) return;
    const { kernel } = this;
    let number = MODULE_INODES;
    const attributes = (mode: number): Attributes => ({ number: number++, mode });
    for (
      const [path, source] of kernel.subsystems.flatMap((subsystem) =>
        Object.entries(subsystem.procFiles?.() ?? {})
      )
    ) {
      const names = path.split("/");
      const folder = names.slice(0, -1).reduce((parent: Directory, name) => {
        if (!parent.entries.has(name)) parent.link(name, new Directory(attributes(0o555), true));
        return parent.entries.get(name) as Directory;
      }, this);
      folder.link(
        names.at(-1)!,
        new ProcInode(kernel.memory, source, attributes(source.write ? 0o644 : 0o444)),
      );
    }
  }

  #folderOf(thread: Thread): Directory {
    const number = PROCESS_INODES + thread.tid * INODES_PER_PROCESS;
    return new ProcessFolder(this, thread, number, this.missingLines);
  }
}
