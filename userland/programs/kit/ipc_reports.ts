// What `ipcs` says of one object, of the limits and of their use, in util-linux's words.

import {
  GETNCNT,
  GETPID,
  GETVAL,
  GETZCNT,
  IPC_INFO,
  IPC_STAT,
  MSG_INFO,
  type Operation,
  PAGE_SIZE,
  SEM_INFO,
  SHM_INFO,
} from "kernlet";
import { readProc } from "./proc.ts";
import type { IpcObject, Kind } from "./sysvipc.ts";
import { strftime } from "./time.ts";
import { Fatal, type Steps, type Tool } from "./utility.ts";

/** The flag that says how to write sizes, if any. */
export type Unit = "b" | "human" | undefined;

const LARGEST = 2n ** 64n - 1n;

/** A size to one decimal, such as 4.9K. */
export function humanSize(bytes: number | bigint): string {
  let [size, power] = [Number(bytes), 0];
  for (; size >= 1024; power++) size /= 1024;
  return Math.round(size * 10) / 10 + "BKMGTPE"[power];
}

/** A time at which something last happened, if it has. */
export function timeText(time: number, format = "%a %b %e %H:%M:%S %Y"): string {
  return time === 0 ? "Not set" : strftime(format, time);
}

/** The lines of `ipcs -i`. */
export function* details(tool: Tool, kind: Kind, object: IpcObject, unit: Unit): Steps<string[]> {
  const { sys } = tool;
  const { id, perms } = object;
  const fields = (...names: string[]): string[] => names.map((name) => `${name}=${object[name]}`);
  const owners = fields("uid", "gid", "cuid", "cgid");
  const size = (prefix: string, bytes: number): string =>
    unit === "human" ? `${prefix}size=${humanSize(bytes)}` : `${prefix}bytes=${bytes}`;
  const time = (label: string, field: string): string => label + timeText(object[field]).padEnd(26);
  const [mode, access] = [perms, perms & 0o777].map((bits) => bits ? `0${bits.toString(8)}` : "0");
  if (kind === "shm") {
    return [
      `Shared memory Segment shmid=${id}`,
      owners.join("\t"),
      `mode=${mode}\taccess_perms=${access}`,
      [size("", object.size), ...fields("lpid", "cpid", "nattch")].join("\t"),
      time("att_time=", "atime"),
      time("det_time=", "dtime"),
      time("change_time=", "ctime"),
    ];
  }
  if (kind === "msg") {
    const queue = { qbytes: 0 };
    yield* checked(tool, "msgctl(IPC_STAT)", sys.msgctl(id, IPC_STAT, queue));
    return [
      `Message Queue msqid=${id}`,
      [...owners, `mode=${mode}`].join("\t"),
      [size("c", object.cbytes), size("q", queue.qbytes), ...fields("qnum", "lspid", "lrpid")].join(
        "\t",
      ),
      time("send_time=", "stime"),
      time("rcv_time=", "rtime"),
      time("change_time=", "ctime"),
    ];
  }
  const rows: (string | number)[][] = [["semnum", "value", "ncount", "zcount", "pid"]];
  for (let number = 0; number < object.nsems; number++) {
    const row = [number];
    for (const [name, command] of Object.entries({ GETVAL, GETNCNT, GETZCNT, GETPID })) {
      row.push(yield* checked(tool, `semctl(${name})`, sys.semctl(id, number, command)));
    }
    rows.push(row);
  }
  return [
    `Semaphore Array semid=${id}`,
    owners.join("\t "),
    `mode=${mode}, access_perms=${access}`,
    `nsems = ${object.nsems}`,
    time("otime = ", "otime"),
    time("ctime = ", "ctime"),
    ...rows.map((row) => row.map((cell) => String(cell).padEnd(10)).join(" ")),
  ];
}

/** The lines of `ipcs -l`. */
export function* limits(tool: Tool, kind: Kind, unit: Unit): Steps<string[]> {
  const { sys } = tool;
  if (kind === "msg") {
    const info = { msgmni: 0, msgmax: 0, msgmnb: 0 };
    yield* checked(tool, "msgctl(IPC_INFO)", sys.msgctl(0, IPC_INFO, info));
    return [
      "------ Messages Limits --------",
      `max queues system wide = ${info.msgmni}`,
      sizeLine("max size of message", info.msgmax, unit ?? "b"),
      sizeLine("default max size of queue", info.msgmnb, unit ?? "b"),
    ];
  }
  if (kind === "sem") {
    const info = { semmni: 0, semmsl: 0, semmns: 0, semopm: 0, semvmx: 0 };
    yield* checked(tool, "semctl(IPC_INFO)", sys.semctl(0, 0, IPC_INFO, info));
    return [
      "------ Semaphore Limits --------",
      `max number of arrays = ${info.semmni}`,
      `max semaphores per array = ${info.semmsl}`,
      `max semaphores system wide = ${info.semmns}`,
      `max ops per semop call = ${info.semopm}`,
      `semaphore max value = ${info.semvmx}`,
    ];
  }
  // These come from /proc, as a JavaScript number would round them.
  function* setting(name: string): Steps<bigint> {
    return BigInt(yield* readProc(tool, `sys/kernel/${name}`));
  }
  const scale = unit ? 1n : 1024n;
  const page = BigInt(PAGE_SIZE) / scale;
  const pages = yield* setting("shmall");
  const total = (pages > LARGEST / page ? LARGEST / page : pages) * page;
  return [
    "------ Shared Memory Limits --------",
    `max number of segments = ${yield* setting("shmmni")}`,
    sizeLine("max seg size", (yield* setting("shmmax")) / scale, unit),
    sizeLine("max total shared memory", total, unit),
    sizeLine("min seg size", 1, unit ?? "b"),
  ];
}

/** The lines of `ipcs -u`. Linux gives these counts in the fields that hold limits for `IPC_INFO`. */
export function* usage(tool: Tool, kind: Kind, unit: Unit): Steps<string[]> {
  const { sys } = tool;
  if (kind === "msg") {
    const info = { msgpool: 0, msgmap: 0, msgtql: 0 };
    yield* checked(tool, "msgctl(MSG_INFO)", sys.msgctl(0, MSG_INFO, info));
    return [
      "------ Messages Status --------",
      `allocated queues = ${info.msgpool}`,
      `used headers = ${info.msgmap}`,
      unit ? sizeLine("used space", info.msgtql, unit) : `used space = ${info.msgtql} bytes`,
    ];
  }
  if (kind === "sem") {
    const info = { semusz: 0, semaem: 0 };
    yield* checked(tool, "semctl(SEM_INFO)", sys.semctl(0, 0, SEM_INFO, info));
    return [
      "------ Semaphore Status --------",
      `used arrays = ${info.semusz}`,
      `allocated semaphores = ${info.semaem}`,
    ];
  }
  const info = { used_ids: 0, shm_tot: 0, shm_rss: 0, shm_swp: 0 };
  yield* checked(tool, "shmctl(SHM_INFO)", sys.shmctl(0, SHM_INFO, info));
  return [
    "------ Shared Memory Status --------",
    `segments allocated ${info.used_ids}`,
    `pages allocated ${info.shm_tot}`,
    `pages resident  ${info.shm_rss}`,
    `pages swapped   ${info.shm_swp}`,
    // Linux has not counted these since 2.4.
    "Swap performance: 0 attempts\t 0 successes",
  ];
}

/** With no unit, the size is in KiB. */
function sizeLine(label: string, size: number | bigint, unit: Unit): string {
  if (unit === "human") return `${label} = ${humanSize(size)}`;
  return `${label} (${unit ? "" : "k"}bytes) = ${size}`;
}

function* checked(tool: Tool, name: string, call: Operation<number>): Steps<number> {
  const result = yield* call;
  if (result < 0) throw new Fatal(tool.withReason(`${name} failed`));
  return result;
}
