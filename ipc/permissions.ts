// XSI IPC permissions: who may use an object, and who may change or remove it.

import type { IpcPerm } from "../abi/ipc_structs.ts";
import { type Credentials, inGroup, isRoot } from "../kernel/process/credentials.ts";

/** The permission bits of a mode. */
export const MODE_BITS = 0o777;
/** Asks for read permission. */
export const READ = 0o4;
/** Asks for write permission. */
export const WRITE = 0o2;
/** Asks for execute permission. */
export const EXECUTE = 0o1;

/** Whether every bit of `wanted` is granted. Only the first class that the caller is in counts. */
export function mayAccess(caller: Credentials, object: IpcPerm, wanted: number): boolean {
  let granted = object.mode;
  if (owns(caller, object)) granted >>= 6;
  else if (inGroup(caller, object.gid) || inGroup(caller, object.cgid)) granted >>= 3;
  return (wanted & ~granted & 0o7) === 0 || isRoot(caller);
}

/** Whether the caller may change or remove the object. The mode has no say in that. */
export function mayControl(caller: Credentials, object: IpcPerm): boolean {
  return owns(caller, object) || isRoot(caller);
}

function owns({ uid }: Credentials, object: IpcPerm): boolean {
  return uid.effective === object.uid || uid.effective === object.cuid;
}
