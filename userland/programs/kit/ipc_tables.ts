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

const KEY: Column = ["key", 10, ({ key }) => `0x${(key >>> 0).toString(16).padStart(8, "0")}`];
const PERMS: Column = ["perms", 10, ({ perms }) => (perms & 0o777).toString(8)];
const STATUS: Column = ["status", 12, statusText];
const TIMES: Readonly<Record<Kind, Column[]>> = {
  msg: [time("send", "stime"), time("recv", "rtime"), time("change", "ctime")],
  shm: [time("attached", "atime"), time("detached", "dtime"), time("changed", "ctime")],
  sem: [
    ["last-op", 26, ({ otime }) => ` ${timeText(otime).padEnd(26)}`],
    ["last-changed", 26, ({ ctime }) => timeText(ctime)],
  ],
};

/** The lines of a table. Semaphore sets have none of pids. */
export function table(kind: Kind, view: View, objects: IpcObject[], style: Style): string[] {
  const title = TITLES[kind][view];
  if (!title) return [];
  const columns = columnsOf(kind, view, style);
  const row = (object: IpcObject): string =>
    // This one table's rows are not in line with its headings.
    kind === "msg" && view === "p"
      ? `${String(object.id).padEnd(8)} ${style.users.of(object.uid).slice(0, 10).padEnd(10)}  ` +
        `${String(object.lspid).padStart(5)}     ${String(object.lrpid).padStart(5)}`
      : columns.map(([, width, cell]) => String(cell(object)).padEnd(width)).join(" ");
  return [
    `------ ${title} --------`,
    columns.map(([heading, width]) => heading.padEnd(width)).join(" "),
    ...objects.map(row),
  ];
}

function columnsOf(kind: Kind, view: View, { users, groups, unit }: Style): Column[] {
  const idWidth = view === "t" && kind !== "shm" ? 8 : 10;
  const id = number(kind === "msg" ? "msqid" : `${kind}id`, "id", idWidth);
  const owner: Column = ["owner", 10, ({ uid }) => users.of(uid).slice(0, 10)];
  if (view === "t") return [id, owner, ...TIMES[kind]];
  if (view === "p") {
    const [first, last] = kind === "shm" ? ["cpid", "lpid"] : ["lspid", "lrpid"];
    return [id, owner, number(first), number(last)];
  }
  if (view === "c") {
    const creator = [name("cuid", users), name("cgid", groups)];
    return [id, PERMS, ...creator, name("uid", users), name("gid", groups)];
  }
  const size = (heading: string, field: string, width: number): Column =>
    unit === "human"
      ? ["size", width, (object) => humanSize(object[field]).padStart(6)]
      : number(heading, field, width);
  const contents = {
    msg: [size("used-bytes", "cbytes", 12), number("messages", "qnum", 12)],
    shm: [size("bytes", "size", 10), number("nattch"), STATUS],
    sem: [number("nsems")],
  };
  return [KEY, id, owner, PERMS, ...contents[kind]];
}

function number(heading: string, field = heading, width = 10): Column {
  return [heading, width, (object) => object[field]];
}

function name(field: string, names: Names): Column {
  return [field, 10, (object) => names.of(object[field])];
}

function time(heading: string, field: string): Column {
  return [heading, 20, (object) => timeText(object[field], "%b %e %H:%M:%S")];
}

function statusText({ perms }: IpcObject): string {
  return `${perms & SHM_DEST ? "dest  " : "      "} ${perms & SHM_LOCKED ? "locked" : "      "}`;
}
