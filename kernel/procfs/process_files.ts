// The text of /proc/PID/{maps,stat,status,oom_score_adj} and /proc/meminfo, in Linux's formats.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { SIG_IGN } from "../../abi/sigaction.ts";
import { SIGCHLD, SIGRTMAX } from "../../abi/signals.ts";
import { signalBit } from "../../abi/structs.ts";
import { backingOf, formatProtection, type Mapping } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import type { ProcFile } from "../module.ts";
import type { Ids } from "../process/credentials.ts";
import { INIT_PID, type Process } from "../process/process.ts";
import { CLOCK_TICK, STEP_TIME } from "../time/clock.ts";
import { settingsFile } from "./settings.ts";

const STATES: Readonly<Record<Process["state"], string>> = {
  runnable: "R (running)",
  blocked: "S (sleeping)",
  stopped: "T (stopped)",
  exited: "Z (zombie)",
  zombie: "Z (zombie)",
};
const STAT_FIELDS = 52;
const MAPS_NAME_COLUMN = 73;

/** The files in a process's folder. */
export const PROCESS_FILES: Readonly<
  Record<
    string,
    { mode: number; text(process: Process): string; write?(process: Process, text: string): number }
  >
> = {
  maps: { mode: 0o400, text: maps },
  stat: { mode: 0o444, text: stat },
  status: { mode: 0o444, text: status },
  oom_score_adj: {
    mode: 0o644,
    text: ({ oomScoreAdjustment }) => `${oomScoreAdjustment}\n`,
    write: (process, text) =>
      settingsFile(process, { oomScoreAdjustment: [-1000, 1000] }).write!(text),
  },
};

/** `/proc/meminfo`. */
export const MEMINFO: ProcFile = {
  read({ kernel: { memory: { ram, frames } } }: Process): string {
    const { freeCount } = frames;
    const pages = {
      MemTotal: ram.frameCount,
      MemFree: freeCount,
      MemAvailable: freeCount,
      Buffers: 0,
      Cached: 0,
      SwapTotal: 0,
      SwapFree: 0,
    };
    return lines(
      Object.entries(pages).map(([name, count]) =>
        `${name}:`.padEnd(16) + kilobytes(count * PAGE_SIZE)
      ),
    );
  },
};

function maps(process: Process): string {
  return lines(
    process.state === "zombie" ? [] : [...process.space.mappings].map(mapsLine),
  );
}

function mapsLine(mapping: Mapping): string {
  const { start, end, region: { file } } = mapping;
  const offset = start - (backingOf(mapping)?.base ?? start);
  const device = backingOf(mapping) ? "00:01" : "00:00";
  const fields = `${padHex(start, 8)}-${padHex(end, 8)} ${formatProtection(mapping)} ${
    padHex(offset, 8)
  } ${device} ${file?.inode ?? 0} `;
  return file ? fields.padEnd(MAPS_NAME_COLUMN) + file.path.replaceAll("\n", "\\012") : fields;
}

function stat(process: Process): string {
  const { pid, parent, group, session, totalSteps: steps, state, space } = process;
  // By the field numbers of proc(5). The rest are 0.
  const fields: Record<number, string | number> = {
    1: pid,
    2: `(${commandName(process)})`,
    3: STATES[state][0],
    4: parent?.pid ?? INIT_PID,
    5: group,
    6: session,
    8: -1, // no terminal
    14: Math.floor(steps * STEP_TIME / CLOCK_TICK),
    18: 20, // priority
    20: process.threads.length || 1,
    23: space.size,
    24: residentPages(process),
    38: SIGCHLD,
    52: state === "zombie" ? process.waitStatus ?? 0 : 0,
  };
  return lines([
    Array.from({ length: STAT_FIELDS }, (_, index) => fields[index + 1] ?? 0).join(" "),
  ]);
}

function status(process: Process): string {
  const { pid, parent, state, credentials, signals, space, files } = process;
  const ids = ({ real, effective, saved }: Ids): string =>
    [real, effective, saved, effective].join("\t");
  const signalSet = (holds: (signal: number) => boolean): string => {
    let bits = 0n;
    for (let signal = 1; signal <= SIGRTMAX; signal++) if (holds(signal)) bits |= signalBit(signal);
    return padHex(bits, 16);
  };
  const fields = {
    Name: commandName(process).replaceAll("\n", "\\n"),
    Umask: files.umask.toString(8).padStart(4, "0"),
    State: STATES[state],
    Tgid: pid,
    Pid: pid,
    PPid: parent?.pid ?? INIT_PID,
    Uid: ids(credentials.uid),
    Gid: ids(credentials.gid),
    Groups: `${credentials.groups.join(" ")} `,
    ...state !== "zombie" && {
      VmSize: kilobytes(space.size),
      VmRSS: kilobytes(residentPages(process) * PAGE_SIZE),
      VmData: kilobytes(space.dataSize),
    },
    Threads: process.threads.length || 1,
    ShdPnd: padHex(signals.pendingSet(), 16),
    SigBlk: padHex(signals.mask, 16),
    SigIgn: signalSet((signal) => signals.action(signal).handler === SIG_IGN),
    SigCgt: signalSet((signal) => signals.action(signal).handler > SIG_IGN),
  };
  return lines(Object.entries(fields).map(([name, value]) => `${name}:\t${value}`));
}

function commandName({ image: { name } }: Process): string {
  return name.slice(name.lastIndexOf("/") + 1).slice(0, 15);
}

function residentPages({ state, space }: Process): number {
  let pages = 0;
  if (state !== "zombie") {
    space.table.visit(0, USER_END, (_slot, _page, level) => pages += level === 0 ? 1 : 0);
  }
  return pages;
}

function kilobytes(bytes: number): string {
  return `${String(bytes / 1024).padStart(8)} kB`;
}

function padHex(value: number | bigint, width: number): string {
  return value.toString(16).padStart(width, "0");
}

function lines(texts: string[]): string {
  return texts.map((text) => `${text}\n`).join("");
}
