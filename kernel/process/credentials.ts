// Who a process is. There are no capabilities: effective uid 0 may do everything.

/** The three ids of a user, or of a group. */
export interface Ids {
  readonly real: number;
  readonly effective: number;
  readonly saved: number;
}

/** Never changed in place, so a parent and its child can share one. */
export interface Credentials {
  readonly uid: Ids;
  readonly gid: Ids;
  readonly groups: readonly number[];
  /** Whether `execve` ignores a program's set-id bits. Nothing clears it. */
  readonly noNewPrivileges?: true;
}

/** -1 as an id: "leave it" in `setresuid`, and invalid elsewhere. */
export const NO_ID = 0xffff_ffff;
/** The most supplementary groups of one process. */
export const MAX_GROUPS = 65536;

/** Three equal ids. */
export function allIds(id: number): Ids {
  return { real: id, effective: id, saved: id };
}

/** Whether permission checks pass by privilege. */
export function isRoot({ uid }: Credentials): boolean {
  return uid.effective === 0;
}

/** Whether `group` is the effective group or a supplementary one. */
export function inGroup({ gid, groups }: Credentials, group: number): boolean {
  return gid.effective === group || groups.includes(group);
}

/** Whether the effective user or group is not the real one, as in a set-id program. */
export function hasBorrowedRights({ uid, gid }: Credentials): boolean {
  return uid.real !== uid.effective || gid.real !== gid.effective;
}
