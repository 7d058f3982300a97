// What shmctl, semctl and msgctl have in common: IPC_STAT and its kin, IPC_SET and IPC_RMID.

import { EACCES, EINVAL, EPERM } from "../abi/errno.ts";
import { IPC_RMID, IPC_SET, IPC_STAT } from "../abi/ipc.ts";
import type { IpcPerm } from "../abi/ipc_structs.ts";
import type { Layout } from "../abi/layout.ts";
import { NO_ID } from "../kernel/process/credentials.ts";
import type { Thread } from "../kernel/process/thread.ts";
import type { Footprint } from "../kernel/scheduling/footprint.ts";
import { copyOut, readStruct } from "../mm/user_copy.ts";
import type { IdTable, IpcObject } from "./id_table.ts";
import { mayAccess, mayControl, MODE_BITS, READ } from "./permissions.ts";

/** One kind of IPC object, whose `IPC_STAT` fills a `State`. */
export interface IpcKind<T extends IpcObject, State extends IpcPerm & Record<keyof State, number>> {
  readonly table: IdTable<T>;
  readonly layout: Layout<State>;
  /** Its numbers for `IPC_STAT` by index, and for that without the permission check. */
  readonly statCommands: readonly [byIndex: number, any: number];
  stateOf(object: T): State;
  /** Its own part of `IPC_SET`. Returns 0 or a negated errno. */
  set?(thread: Thread, object: T, wanted: State): number;
  remove(object: T): void;
}

/** Does `work` on an object, if the caller is its owner, its creator or root. */
export function asOwner<T extends IpcObject>(
  { credentials }: Thread,
  object: T | undefined,
  work: (object: T) => number | void,
): number {
  if (!object) return -EINVAL;
  return mayControl(credentials, object.permissions) ? work(object) ?? 0 : -EPERM;
}

/** What those commands touch. The rare ones, which change permissions or survey the table, conflict with all. */
export function touchControl<T extends IpcObject>(
  footprint: Footprint,
  table: IdTable<T>,
  id: number,
  command: number,
): void {
  if (command === IPC_STAT) {
    footprint.reads(table.nameOf(id));
    footprint.reads(table.usageOf(id));
  } else if (command === IPC_RMID) {
    footprint.writes(table.name);
    footprint.writes(table.nameOf(id));
  } else footprint.touchesAll();
}

/** Carries out a command that every kind has. Any other is `EINVAL`. */
export function control<T extends IpcObject, State extends IpcPerm & Record<keyof State, number>>(
  kind: IpcKind<T, State>,
  thread: Thread,
  id: number,
  command: number,
  buffer: number,
): number {
  const { table, layout, statCommands } = kind;
  const { space, credentials, kernel } = thread;
  if (command === IPC_RMID) {
    return asOwner(thread, table.find(id), (object) => kind.remove(object));
  }
  if (command === IPC_SET) {
    const wanted = readStruct(space, buffer, layout);
    if (typeof wanted === "number") return wanted;
    return asOwner(thread, table.find(id), (object) => {
      const { uid, gid, mode } = wanted;
      const error = uid === NO_ID || gid === NO_ID ? -EINVAL : kind.set?.(thread, object, wanted);
      if (error) return error;
      const { permissions } = object;
      Object.assign(permissions, {
        uid,
        gid,
        mode: (permissions.mode & ~MODE_BITS) | (mode & MODE_BITS),
      });
      object.ctime = kernel.clock.date;
    });
  }
  const byIndex = statCommands.includes(command);
  const object = byIndex ? table.atIndex(id) : command === IPC_STAT ? table.find(id) : undefined;
  if (!object) return -EINVAL;
  if (command !== statCommands[1] && !mayAccess(credentials, object.permissions, READ)) {
    return -EACCES;
  }
  return copyOut(space, buffer, layout.encode(kind.stateOf(object))) || (byIndex ? object.id : 0);
}
