// The rules of the set-user-id and set-group-id bits. They keep anyone from making a program that
// runs with rights which they do not have themselves.

import { S_IFDIR, S_IFMT, S_IFREG, S_ISGID, S_ISUID } from "../../abi/fcntl.ts";
import { type Credentials, inGroup, isRoot } from "../process/credentials.ts";
import { GROUP_EXECUTE, type Inode } from "./inode.ts";

const RUNS_IN_GROUP = S_ISGID | GROUP_EXECUTE;

/** Whether a caller may have `S_ISGID` on a file of a group. */
export function maySetGroupId(caller: Credentials, group: number): boolean {
  return isRoot(caller) || inGroup(caller, group);
}

/** Whether running a file would change who the caller is. */
export function grantsRights({ mode }: Inode): boolean {
  return (mode & S_ISUID) !== 0 || (mode & RUNS_IN_GROUP) === RUNS_IN_GROUP;
}

/** The set-id bits that a file loses when the caller changes its owner or its contents. */
export function bitsLost({ mode, gid }: Inode, caller: Credentials): number {
  const keepsGroupId = !(mode & GROUP_EXECUTE) && maySetGroupId(caller, gid);
  return mode & (keepsGroupId ? S_ISUID : S_ISUID | S_ISGID);
}

/** The caller is about to change a file's contents. Only root's change leaves the bits alone. */
export function dropSetId(inode: Inode, caller: Credentials): void {
  if (inode.kind.type === S_IFREG && !isRoot(caller)) inode.mode &= ~bitsLost(inode, caller);
}

/** The owner and mode of what a caller makes in a folder. `mode` includes the type. */
export function inheritedFrom(
  folder: Inode,
  caller: Credentials,
  mode: number,
  umask: number,
): { uid: number; gid: number; mode: number } {
  const uid = caller.uid.effective;
  if (!(folder.mode & S_ISGID)) return { uid, gid: caller.gid.effective, mode: mode & ~umask };
  const { gid } = folder;
  if ((mode & S_IFMT) === S_IFDIR) return { uid, gid, mode: (mode | S_ISGID) & ~umask };
  const gainsGroup = (mode & RUNS_IN_GROUP) === RUNS_IN_GROUP && !maySetGroupId(caller, gid);
  return { uid, gid, mode: (gainsGroup ? mode & ~S_ISGID : mode) & ~umask };
}

/** Who a caller is once it has started the program in a file. */
export function credentialsAfterExec(caller: Credentials, file: Inode): Credentials {
  const { uid, gid } = caller;
  const mode = caller.noNewPrivileges ? 0 : file.mode;
  const user = mode & S_ISUID ? file.uid : uid.effective;
  const group = (mode & RUNS_IN_GROUP) === RUNS_IN_GROUP ? file.gid : gid.effective;
  return {
    ...caller,
    uid: { real: uid.real, effective: user, saved: user },
    gid: { real: gid.real, effective: group, saved: group },
  };
}
