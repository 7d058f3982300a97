// The two files that a C library reads to name users and groups.

import { Directory } from "../kernel/fs/directory.ts";
import type { Kernel } from "../kernel/kernel.ts";
import type { Credentials } from "../kernel/process/credentials.ts";
import { ProcInode } from "../kernel/procfs/proc_inode.ts";

const NOBODY = 65534;

/** Adds `/etc/passwd` and `/etc/group`, unless the user has given their own. They take no RAM. */
export function addEtc(kernel: Kernel, { uid, gid }: Credentials, home: string): void {
  const { fs } = kernel;
  const isNew = (id: number): boolean => id !== 0 && id !== NOBODY;
  const files = {
    passwd: `root:x:0:0::/:\n${
      isNew(uid.real) ? `user:x:${uid.real}:${gid.real}::${home}:\n` : ""
    }nobody:x:${NOBODY}:${NOBODY}::/:\n`,
    group: `root:x:0:\n${isNew(gid.real) ? `user:x:${gid.real}:\n` : ""}nogroup:x:${NOBODY}:\n`,
  };
  if (!fs.root.entries.has("etc")) {
    fs.root.link("etc", new Directory({ number: fs.nextNumber(), mode: 0o755 }));
  }
  const etc = fs.root.entries.get("etc");
  for (const [name, text] of Object.entries(files)) {
    if (!(etc instanceof Directory) || etc.entries.has(name)) continue;
    etc.link(
      name,
      new ProcInode(kernel.memory, { read: () => text }, { number: fs.nextNumber(), mode: 0o444 }),
    );
  }
}
