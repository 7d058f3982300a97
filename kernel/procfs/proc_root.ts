// /proc: the files that modules supply, and a folder for each process.

import type { Stat } from "../../abi/structs.ts";
import { Directory } from "../fs/directory.ts";
import { type Attributes, type Inode, PROCFS } from "../fs/inode.ts";
import { SymbolicLink } from "../fs/symbolic_link.ts";
import type { Kernel } from "../kernel.ts";
import { ProcInode } from "./proc_inode.ts";
import { numberNamed, PROCESS_INODES, processFolder } from "./process_folder.ts";
import type { Shows } from "./text.ts";

/** These inodes are made on demand, so they have numbers of their own. */
const MODULE_INODES = 2 ** 39;
const LINKS = ["self", "thread-self", "mounts"];

/** `/proc`. Most runs never look in it, so it is filled at the first look. */
export class ProcRoot extends Directory {
  constructor(private readonly kernel: Kernel, private readonly shows: Shows) {
    super({ number: kernel.fs.nextNumber(), mode: 0o555 }, true);
  }

  override names(): string[] {
    this.#fill();
    return [
      ...super.names(),
      ...LINKS.filter(this.shows),
      ...[...this.kernel.processes.keys()].map(String),
    ];
  }

  override lookup(name: string, callerTid: number): Inode | undefined {
    this.#fill();
    const { threads } = this.kernel;
    if (LINKS.includes(name) && this.shows(name)) {
      const { pid } = threads.get(callerTid)!;
      // It used to be a folder of its own.
      if (!this.shows("self/link")) return processFolder(this, threads.get(pid)!, this.shows, 0);
      const index = LINKS.indexOf(name);
      const text = [`${pid}`, `${pid}/task/${callerTid}`, "self/mounts"][index];
      // They are numbered as the files of pid 0 would be.
      return new SymbolicLink({ number: PROCESS_INODES + index, mode: 0o777 }, text, PROCFS);
    }
    // As in Linux, any thread has a folder, although only processes are listed.
    const thread = threads.get(numberNamed(name));
    return thread ? processFolder(this, thread, this.shows) : super.lookup(name, callerTid);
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
      if (!this.shows(path)) continue;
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
}
