// What `ps` knows of a process, from /proc, and the columns that it can show of one.

import { PAGE_SIZE } from "kernlet";
import { commandLine, numbersAfter, printable, readOfProcess, readProc } from "./proc.ts";
import { DAY, strftime, twoDigits } from "./time.ts";
import { Names } from "./users.ts";
import type { Steps, Tool } from "./utility.ts";

const TICKS_IN_A_SECOND = 100;
/** Device 5:1. */
const CONSOLE = 0x501;

/** What the columns need to know of the machine. */
export interface System {
  readonly users: Names;
  readonly groups: Names;
  /** Seconds since 1970. */
  readonly bootTime: number;
  readonly uptime: number;
  /** In KiB. */
  readonly memory: number;
  /** The digits of the largest pid that there can be. */
  readonly pidWidth: number;
}

/** A process, or one of its threads. Times are in seconds, and sizes in KiB. */
export interface Task {
  readonly pid: number;
  readonly tid: number;
  readonly parent: number;
  readonly group: number;
  readonly session: number;
  /** Its terminal's device number, or 0. */
  readonly terminal: number;
  /** The process group in that terminal's foreground. */
  readonly foreground: number;
  readonly name: string;
  readonly command: string;
  readonly state: string;
  readonly flags: number;
  readonly realUid: number;
  readonly uid: number;
  readonly gid: number;
  readonly priority: number;
  readonly nice: number;
  readonly threads: number;
  readonly cpuTime: number;
  /** Since the boot. */
  readonly startTime: number;
  readonly size: number;
  readonly resident: number;
  readonly locked: number;
}

/** Reads the files that describe the machine. */
export function* readSystem(tool: Tool): Steps<System> {
  return {
    users: yield* Names.read(tool.sys, "/etc/passwd"),
    groups: yield* Names.read(tool.sys, "/etc/group"),
    bootTime: numbersAfter("btime", yield* readProc(tool, "stat"))[0],
    uptime: parseFloat(yield* readProc(tool, "uptime")),
    memory: numbersAfter("MemTotal", yield* readProc(tool, "meminfo"))[0],
    pidWidth: String(parseInt(yield* readProc(tool, "sys/kernel/pid_max")) - 1).length,
  };
}

/** The task that has this folder in `/proc`, if it still has. */
export function* readTask(tool: Tool, folder: string): Steps<Task | undefined> {
  const stat = yield* readOfProcess(tool, `${folder}/stat`);
  const status = yield* readOfProcess(tool, `${folder}/status`);
  const cmdline = yield* readOfProcess(tool, `${folder}/cmdline`);
  if (!stat || !status || cmdline === undefined) return undefined;
  // The name may hold spaces and brackets, so the fields are counted from its end.
  const [, tid, name, state, rest] = stat.match(/^(\d+) \((.*)\) (.) (.*)/s)!;
  const fields = rest.split(" ");
  /** By the numbers of proc(5). */
  const field = (number: number): number => Number(fields[number - 4]);
  const [realUid, uid] = numbersAfter("Uid", status);
  return {
    pid: numbersAfter("Tgid", status)[0],
    tid: Number(tid),
    parent: field(4),
    group: field(5),
    session: field(6),
    terminal: field(7),
    foreground: field(8),
    name: printable(name),
    command: commandLine(cmdline, name),
    state,
    flags: field(9),
    realUid,
    uid,
    gid: numbersAfter("Gid", status)[1],
    priority: field(18),
    nice: field(19),
    threads: field(20),
    cpuTime: (field(14) + field(15)) / TICKS_IN_A_SECOND,
    startTime: field(22) / TICKS_IN_A_SECOND,
    size: numbersAfter("VmSize", status)[0],
    resident: numbersAfter("VmRSS", status)[0],
    locked: numbersAfter("VmLck", status)[0],
  };
}

/** A column's width, or `pid` for that of a pid. As in `printf`, a negative one aligns left. */
type Width = number | "pid";
type Cell = (task: Task, system: System) => string | number;

// deno-fmt-ignore
/** Each column: its names and their headings, its width, and what it shows. */
export const COLUMNS: readonly (readonly [Readonly<Record<string, string>>, Width, Cell])[] = [
  [{ pid: "PID" }, "pid", ({ pid }) => pid],
  [{ ppid: "PPID" }, "pid", ({ parent }) => parent],
  [{ pgid: "PGID", pgrp: "PGRP" }, "pid", ({ group }) => group],
  [{ sid: "SID", sess: "SESS" }, "pid", ({ session }) => session],
  [{ tpgid: "TPGID" }, "pid", ({ foreground }) => foreground],
  [{ tid: "TID", lwp: "LWP" }, "pid", ({ tid }) => tid],
  [{ nlwp: "NLWP" }, 4, ({ threads }) => threads],
  [{ tty: "TT", tt: "TT", tname: "TTY" }, -8, ({ terminal }) => terminal === CONSOLE ? "console" : "?"],
  [{ s: "S", state: "S" }, -1, ({ state }) => state],
  [{ stat: "STAT" }, -4, stateAndMarks],
  [{ f: "F" }, 1, ({ flags }) => flags >> 6 & 7],
  [{ uid: "UID", euid: "EUID" }, 5, ({ uid }) => uid],
  [{ ruid: "RUID" }, 5, ({ realUid }) => realUid],
  [{ gid: "GID", egid: "EGID" }, 5, ({ gid }) => gid],
  [{ user: "USER", euser: "EUSER" }, -8, ({ uid }, { users }) => users.of(uid)],
  [{ ruser: "RUSER" }, -8, ({ realUid }, { users }) => users.of(realUid)],
  [{ group: "GROUP" }, -8, ({ gid }, { groups }) => groups.of(gid)],
  [{ ni: "NI", nice: "NI" }, 3, ({ nice }) => nice],
  [{ pri: "PRI" }, 3, ({ priority }) => 39 - priority],
  [{ opri: "PRI" }, 3, ({ priority }) => 60 + priority],
  [{ vsz: "VSZ", vsize: "VSZ" }, 6, ({ size }) => size],
  [{ sz: "SZ" }, 5, ({ size }) => size * 1024 / PAGE_SIZE],
  [{ rss: "RSS" }, 5, ({ resident }) => resident],
  [{ "%mem": "%MEM", pmem: "%MEM" }, 4, ({ resident }, { memory }) => percent(resident, memory)],
  [{ "%cpu": "%CPU", pcpu: "%CPU" }, 4, (task, system) => percent(task.cpuTime, age(task, system))],
  [{ c: "C" }, 2, (task, system) => parseInt(percent(task.cpuTime, age(task, system)))],
  [{ time: "TIME", cputime: "TIME" }, 8, ({ cpuTime }) => duration(cpuTime)],
  [{ bsdtime: "TIME" }, 6, ({ cpuTime }) => `${Math.floor(cpuTime / 60)}:${twoDigits(cpuTime % 60)}`],
  [{ etime: "ELAPSED" }, 11, (task, system) => duration(age(task, system)).replace(/^00:/, "")],
  [{ etimes: "ELAPSED" }, 7, (task, system) => Math.floor(age(task, system))],
  [{ stime: "STIME", start_time: "START" }, 5, startText],
  // A process has no kernel address to show, nor the name of a kernel function that it sleeps in.
  [{ addr_1: "ADDR" }, -1, () => "-"],
  [{ wchan: "WCHAN" }, -6, () => "-"],
  [{ comm: "COMMAND", ucmd: "CMD" }, -15, (task) => task.name + defunct(task)],
  [{ args: "COMMAND", command: "COMMAND", cmd: "CMD" }, -27, (task) => task.command + defunct(task)],
];

function stateAndMarks(task: Task): string {
  const marks = {
    "<": task.nice < 0,
    "N": task.nice > 0,
    "L": task.locked > 0,
    "s": task.session === task.pid,
    "l": task.threads > 1,
    "+": task.group === task.foreground,
  };
  return task.state + Object.entries(marks).map(([mark, holds]) => holds ? mark : "").join("");
}

function defunct({ state }: Task): string {
  return state === "Z" ? " <defunct>" : "";
}

function age({ startTime }: Task, { uptime }: System): number {
  return Math.max(0, uptime - startTime);
}

function percent(part: number, whole: number): string {
  return (Math.min(999, whole && Math.floor(1000 * part / whole)) / 10).toFixed(1);
}

function duration(seconds: number): string {
  return (seconds >= DAY ? `${Math.floor(seconds / DAY)}-` : "") + strftime("%H:%M:%S", seconds);
}

/** The time if it was today, the day if it was this year, and else the year. */
function startText({ startTime }: Task, { bootTime, uptime }: System): string {
  const then = (format: string): string => strftime(format, bootTime + startTime);
  const isStill = (format: string): boolean => then(format) === strftime(format, bootTime + uptime);
  return then(!isStill("%Y") ? "%Y" : !isStill("%b%d") ? "%b%d" : "%H:%M");
}
