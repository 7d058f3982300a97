// The text of /proc/PID/{maps,stat,status,oom_score_adj}, in Linux's formats.

import { PAGE_SIZE } from "../../abi/mman.ts";
import { SIG_IGN } from "../../abi/sigaction.ts";
import { SIGCHLD, SIGRTMAX } from "../../abi/signals.ts";
import { signalBit } from "../../abi/structs.ts";
import { backingOf, formatProtection, type Mapping } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import type { Ids } from "../process/credentials.ts";
import { INIT_PID, type Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { ticksOf } from "../time/clock.ts";
import { settingsFile } from "./settings.ts";
import { kilobytes, lines } from "./text.ts";

const STATES: Readonly<Record<Thread["state"], string>> = {
  runnable: "R (running)",
  blocked: "S (sleeping)",
  stopped: "T (stopped)",
  exited: "Z (zombie)",
};
const STAT_FIELDS = 52;
const MAPS_NAME_COLUMN = 73;

/** The files in a process's folder. It describes the leader, or the thread whose id it goes by. */
export const PROCESS_FILES: Readonly<
  Record<
    string,
    {
      mode: number;
      text(thread: Thread, missingLines: readonly string[]): string;
      write?(thread: Thread, text: string): number;
    }
  >
> = {
  maps: { mode: 0o400, text: maps },
  stat: { mode: 0o444, text: stat },
  status: { mode: 0o444, text: status },
  oom_score_adj: {
    mode: 0o644,
    text: ({ process }) => `${process.oomScoreAdjustment}\n`,
    write: ({ process }, text) =>
      settingsFile(process, { oomScoreAdjustment: [-1000, 1000] }).write!(text),
  },
};

function maps({ hasEnded, space }: Thread): string {
  return lines(hasEnded ? [] : [...space.mappings].map(mapsLine));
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

function stat(thread: Thread): string {
  const { tid, state, space, process } = thread;
  const { parent, group, session, steps } = process;
  // By the field numbers of proc(5). The rest are 0.
  const fields: Record<number, string | number> = {
    1: tid,
    2: `(${commandName(process)})`,
    3: STATES[state][0],
    4: parent?.pid ?? INIT_PID,
    5: group,
    6: session,
    8: -1, // no terminal
    14: ticksOf(steps),
    18: 20, // priority
    20: threadCount(process),
    23: space.size,
    24: residentPages(thread),
    38: SIGCHLD,
    52: process.isZombie ? process.waitStatus ?? 0 : 0,
  };
  return lines([
    Array.from({ length: STAT_FIELDS }, (_, index) => fields[index + 1] ?? 0).join(" "),
  ]);
}

function status(thread: Thread, missingLines: readonly string[]): string {
  const { pid, tid, state, credentials, signals, space, files, process } = thread;
  const { parent, actions } = process;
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
    Pid: tid,
    PPid: parent?.pid ?? INIT_PID,
    Uid: ids(credentials.uid),
    Gid: ids(credentials.gid),
    Groups: `${credentials.groups.join(" ")} `,
    ...!thread.hasEnded && {
      VmSize: kilobytes(space.size),
      VmRSS: kilobytes(residentPages(thread) * PAGE_SIZE),
      VmData: kilobytes(space.dataSize),
    },
    Threads: threadCount(process),
    SigPnd: padHex(signals.pending.set, 16),
    ShdPnd: padHex(process.pending.set, 16),
    SigBlk: padHex(signals.mask, 16),
    SigIgn: signalSet((signal) => actions.of(signal).handler === SIG_IGN),
    SigCgt: signalSet((signal) => actions.of(signal).handler > SIG_IGN),
  };
  const shown = Object.entries(fields).filter(([name]) => !missingLines.includes(name));
  return lines(shown.map(([name, value]) => `${name}:\t${value}`));
}

/** A leader that has ended still counts. */
function threadCount({ threads, leader }: Process): number {
  return threads.length + Number(leader.hasEnded);
}

function commandName({ image: { name } }: Process): string {
  return name.slice(name.lastIndexOf("/") + 1).slice(0, 15);
}

function residentPages({ hasEnded, space }: Thread): number {
  let pages = 0;
  if (!hasEnded) {
    space.table.visit(0, USER_END, (_slot, _page, level) => pages += level === 0 ? 1 : 0);
  }
  return pages;
}

function padHex(value: number | bigint, width: number): string {
  return value.toString(16).padStart(width, "0");
}
