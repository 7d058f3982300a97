// XSI IPC permissions: who may use an object, and who may change or remove it.

import { EINVAL } from "../abi/errno.ts";
import { type Credentials, inGroup, isRoot, NO_ID } from "../kernel/credentials.ts";

/** The permission bits of a mode. */
export const MODE_BITS = 0o777;
/** Asks for read permission. */
export const READ = 0o4;
/** Asks for write permission. */
export const WRITE = 0o2;
/** Asks for execute permission. */
export const EXECUTE = 0o1;

/** `struct ipc_perm`. */
export interface Permissions {
  key: number;
  uid: number;
  gid: number;
  readonly cuid: number;
  readonly cgid: number;
  mode: number;
  readonly seq: number;
}

/** Whether every bit of `wanted` is granted. Only the first class that the caller is in counts. */
export function mayAccess(caller: Credentials, object: Permissions, wanted: number): boolean {
  let granted = object.mode;
  if (owns(caller, object)) granted >>= 6;
  else if (inGroup(caller, object.gid) || inGroup(caller, object.cgid)) granted >>= 3;
  return (wanted & ~granted & 0o7) === 0 || isRoot(caller);
}

/** Whether the caller may change or remove the object. The mode has no say in that. */
export function mayControl(caller: Credentials, object: Permissions): boolean {
  return owns(caller, object) || isRoot(caller);
}

/** The work of `IPC_SET`. Returns 0 or a negated errno. */
export function setOwnerAndMode(object: Permissions, { uid, gid, mode }: Permissions): number {
  if (uid === NO_ID || gid === NO_ID) return -EINVAL;
  Object.assign(object, { uid, gid, mode: (object.mode & ~MODE_BITS) | (mode & MODE_BITS) });
  return 0;
}

function owns({ uid }: Credentials, object: Permissions): boolean {
  return uid.effective === object.uid || uid.effective === object.cuid;
}
