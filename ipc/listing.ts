// How IPC objects of any kind are shown: in /proc/sysvipc, and in the report.

import type { IpcPerm } from "../abi/ipc_structs.ts";
import { hex, octalMode } from "../abi/names.ts";
import type { ProcFile } from "../kernel/module.ts";
import type { Leftover } from "../kernel/report/report.ts";
import { type ObjectView, pagesOf } from "../kernel/report/snapshot.ts";
import type { MemoryObject } from "../mm/memory_object.ts";
import type { IpcObject } from "./id_table.ts";
import { MODE_BITS } from "./permissions.ts";

/** The widths of the columns that name an object's owner and creator. */
export const OWNER_COLUMNS = { uid: 5, gid: 5, cuid: 5, cgid: 5 } as const;

/** A file of `/proc/sysvipc`: key, id and mode, and then the columns that `widths` names. */
export function sysvipcFile<T extends IpcObject, Column extends string>(
  objects: Iterable<T>,
  idName: string,
  widths: Record<Column, number>,
  rowOf: (object: T) => IpcPerm & Record<NoInfer<Column>, number>,
): ProcFile {
  const columns = Object.keys(widths) as Column[];
  const allWidths = [10, 10, 5, ...Object.values<number>(widths)];
  const line = (cells: (string | number | bigint)[]): string =>
    `${cells.map((cell, index) => String(cell).padStart(allWidths[index])).join(" ")}\n`;
  return {
    read: () =>
      line(["key", idName, "perms", ...columns]) + [...objects].map((object) => {
        const row = rowOf(object);
        return line([
          row.key,
          object.id,
          row.mode.toString(8),
          ...columns.map((column) => BigInt(row[column])),
        ]);
      }).join(""),
  };
}

/** An object as the report lists it. */
export function leftover(
  kind: Leftover["kind"],
  { id, permissions: { key, mode } }: IpcObject,
  details: string,
): Leftover {
  const octal = octalMode(mode & MODE_BITS);
  return { kind, id, key, description: `key ${hex(key >>> 0)}, mode ${octal}, ${details}` };
}

/** An object as a snapshot shows it. */
export function objectView(
  kind: Leftover["kind"] & ObjectView["kind"],
  object: IpcObject,
  details: string,
  memory?: MemoryObject,
): ObjectView {
  const { description } = leftover(kind, object, details);
  return { kind, id: object.id, description, ...memory ? pagesOf(memory) : { frames: [] } };
}
