// The tables of `ipcs`, a line for each object. Programs cut them by column, so each space is util-linux's.

import { SHM_DEST, SHM_LOCKED } from "kernlet";
import { humanSize, timeText, type Unit } from "./ipc_reports.ts";
import type { IpcObject, Kind } from "./sysvipc.ts";
import type { Names } from "./users.ts";

/** Which table: the usual one, or that of the flag `-t`, `-p` or `-c`. */
export type View = "plain" | "t" | "p" | "c";

/** How to write owners and sizes. */
export interface Style {
  readonly users: Names;
  readonly groups: Names;
  readonly unit: Unit;
}

/** A heading, a width, and what is under it. */
type Column = readonly [string, number, (object: IpcObject) => string | number];

const TITLES: Readonly<Record<Kind, Partial<Record<View, string>>>> = {
  msg: {
    plain: "Message Queues",
    t: "Message Queues Send/Recv/Change Times",
    p: "Message Queues PIDs",
    c: "Message Queues Creators/Owners",
  },
  shm: {
    plain: "Shared Memory Segments",
    t: "Shared Memory Attach/Detach/Change Times",
    p: "Shared Memory Creator/Last-op PIDs",
    c: "Shared Memory Segment Creators/Owners",
  },
  sem: {
    plain: "Semaphore Arrays",
    t: "Semaphore Operation/Change Times",
    c: "Semaphore Arrays Creators/Owners",
  },
};

/** The lines of a table. Semaphore sets have none of pids. */
export function table(kind: Kind, view: View, objects: IpcObject[], style: Style): string[] {
  const title = TITLES[kind][view];
  if (!title) return [];
  const columns = columnsOf(kind, view, style);
  const row = (object: IpcObject): string =>
    // This one table's rows are not in line with its headings.
    kind === "msg" && view === "p"
      ? `${String(object.id).padEnd(8)} ${String(columns[1][2](object)).padEnd(10)}  ` +
        `${String(object.lspid).padStart(5)}     ${String(object.lrpid).padStart(5)}`
      : columns.map(([, width, cell]) => String(cell(object)).padEnd(width)).join(" ");
  return [
    `------ ${title} --------`,
    columns.map(([heading, width]) => heading.padEnd(width)).join(" "),
    ...objects.map(row),
  ];
}

function columnsOf(kind: Kind, view: View, { users, groups, unit }: Style): Column[] {
  const number = (
    heading: string,
    field = heading,
    width = 10,
  ): Column => [heading, width, (object) => object[field]];
  const name = (
    field: string,
    names: Names,
  ): Column => [field, 10, (object) => names.of(object[field])];
  const time = (
    heading: string,
    field: string,
  ): Column => [heading, 20, (object) => timeText(object[field], "%b %e %H:%M:%S")];
  const size = (heading: string, field: string, width: number): Column =>
    unit === "human"
      ? ["size", width, (object) => humanSize(object[field]).padStart(6)]
      : number(heading, field, width);
  const id = number(
    `${kind === "msg" ? "msq" : kind}id`,
    "id",
    view === "t" && kind !== "shm" ? 8 : 10,
  );
  const key: Column = ["key", 10, ({ key }) => `0x${(key >>> 0).toString(16).padStart(8, "0")}`];
  const owner: Column = ["owner", 10, ({ uid }) => users.of(uid).slice(0, 10)];
  const perms: Column = ["perms", 10, ({ perms }) => (perms & 0o777).toString(8)];
  const status: Column = [
    "status",
    12,
    ({ perms }) =>
      `${perms & SHM_DEST ? "dest  " : "      "} ${perms & SHM_LOCKED ? "locked" : "      "}`,
  ];
  switch (view) {
    case "plain":
      return [
        key,
        id,
        owner,
        perms,
        ...{
          msg: [size("used-bytes", "cbytes", 12), number("messages", "qnum", 12)],
          shm: [size("bytes", "size", 10), number("nattch"), status],
          sem: [number("nsems")],
        }[kind],
      ];
    case "t":
      return [
        id,
        owner,
        ...{
          msg: [time("send", "stime"), time("recv", "rtime"), time("change", "ctime")],
          shm: [time("attached", "atime"), time("detached", "dtime"), time("changed", "ctime")],
          sem: [
            ["last-op", 26, ({ otime }) => ` ${timeText(otime).padEnd(26)}`],
            ["last-changed", 26, ({ ctime }) => timeText(ctime)],
          ] satisfies Column[],
        }[kind],
      ];
    case "p":
      return [
        id,
        owner,
        ...(kind === "shm" ? ["cpid", "lpid"] : ["lspid", "lrpid"]).map((pid) => number(pid)),
      ];
    case "c":
      return [
        id,
        perms,
        name("cuid", users),
        name("cgid", groups),
        name("uid", users),
        name("gid", groups),
      ];
  }
}
