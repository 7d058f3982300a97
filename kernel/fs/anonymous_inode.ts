// Files such as an `eventfd` or an epoll: they have no name and no type, only a descriptor.

import { ENXIO } from "../../abi/errno.ts";
import { O_CLOEXEC, O_NONBLOCK, O_RDWR } from "../../abi/fcntl.ts";
import type { Stat } from "../../abi/structs.ts";
import type { Thread } from "../process/thread.ts";
import { openUnnamed } from "./descriptors.ts";
import { ANON_INODE_FS, type Attributes, Inode, type InodeKind } from "./inode.ts";

const ANONYMOUS: InodeKind = { type: 0, fileSystem: ANON_INODE_FS, isStream: true };

/** A kernel object that is used through a descriptor. */
export abstract class AnonymousInode extends Inode {
  constructor(attributes: Attributes) {
    super(ANONYMOUS, attributes);
  }

  /** It has one open file: not even `/proc/PID/fd` opens it again. */
  override open(): number {
    return -ENXIO;
  }

  /** On Linux they all share one inode, which is root's. */
  override stat(): Partial<Stat> {
    return { ...super.stat(), nlink: 1, uid: 0, gid: 0 };
  }
}

/** Opens a new one, with `O_NONBLOCK` and `O_CLOEXEC` from `flags`. Gives a descriptor or an errno. */
export function openAnonymous(
  thread: Thread,
  kind: string,
  flags: number,
  make: (attributes: Attributes) => AnonymousInode,
): number {
  return openUnnamed(thread, {
    mode: 0o600,
    flags: O_RDWR | (flags & (O_NONBLOCK | O_CLOEXEC)),
    label: () => `anon_inode:[${kind}]`,
  }, make);
}
