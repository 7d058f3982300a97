// The files of /proc/PID, in Linux's formats.

import { EINVAL } from "../../abi/errno.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { octalMode } from "../../abi/names.ts";
import { SIG_IGN } from "../../abi/sigaction.ts";
import { SIGRTMAX } from "../../abi/signals.ts";
import { signalBit } from "../../abi/structs.ts";
import type { Ids } from "../process/credentials.ts";
import { INIT_PID, type Process } from "../process/process.ts";
import type { Thread } from "../process/thread.ts";
import { CLOCK_TICK, ticksOf } from "../time/clock.ts";
import { countedUsage } from "../time/usage.ts";
import { maps, smaps, swappedBytes } from "./maps.ts";
import { settingsFile } from "./settings.ts";
import { kilobytes, lines, padHex, type Shows } from "./text.ts";

const STATES: Readonly<Record<Thread["state"], string>> = {
  runnable: "R (running)",
  blocked: "S (sleeping)",
  stopped: "T (stopped)",
  exited: "Z (zombie)",
};
const MOUNTS = ["tmpfs / tmpfs rw,relatime 0 0", "proc /proc proc rw,relatime 0 0"];
/** The same two, each with its id, its parent's, and its `st_dev`. */
const MOUNT_INFO = [
  "1 1 0:1 / / rw,relatime - tmpfs tmpfs rw",
  "2 1 0:2 / /proc rw,relatime - proc proc rw",
];
const STAT_FIELDS = 52;

/** The files in a process's folder. It describes the leader, or the thread whose id it goes by. */
export const PROCESS_FILES: Readonly<
  Record<
    string,
    {
      mode: number;
      text(thread: Thread, shows: Shows): string;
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
  cmdline: {
    mode: 0o444,
    text: ({ hasEnded, process }) =>
      hasEnded ? "" : process.image.argv.map((word) => `${word}\0`).join(""),
  },
  comm: {
    mode: 0o644,
    text: ({ name }) => `${name}\n`,
    write(thread, text): number {
      if (thread.kernel.running?.process !== thread.process) return -EINVAL;
      thread.rename(text.split("\0")[0]);
      return 0;
    },
  },
  mounts: { mode: 0o444, text: () => lines(MOUNTS) },
  mountinfo: { mode: 0o444, text: () => lines(MOUNT_INFO) },
  smaps: { mode: 0o400, text: smaps },
};

function stat(thread: Thread, shows: Shows): string {
  const { tid, name, state, space, priority, process } = thread;
  const { parent, group, session, steps } = process;
  const terminal = thread.kernel.subsystems.map((each) => each.terminalOf?.(process)).find(Boolean);
  const [own, children] = [countedUsage(thread, "process"), countedUsage(thread, "children")];
  // By the field numbers of proc(5). The rest are 0.
  const fields: Record<number, string | number> = {
    1: tid,
    2: `(${name})`,
    3: STATES[state][0],
    4: parent?.pid ?? INIT_PID,
    5: group,
    6: session,
    7: terminal?.device ?? 0,
    8: terminal?.foreground ?? -1,
    10: own.minflt ?? 0,
    11: children.minflt ?? 0,
    12: own.majflt ?? 0,
    13: children.majflt ?? 0,
    14: ticksOf(steps),
    16: ticksOf(process.childSteps),
    18: 20 + priority.nice,
    19: priority.nice,
    20: threadCount(process),
    22: Math.floor(thread.startTime / CLOCK_TICK),
    23: space.size,
    24: thread.hasEnded ? 0 : space.table.residentPages,
    38: process.exitSignal,
    41: priority.policy,
    52: process.isZombie ? process.waitStatus ?? 0 : 0,
  };
  return lines([
    Array.from(
      { length: STAT_FIELDS },
      (_, index) => (shows(`PID/stat/${index + 1}`) && fields[index + 1]) || 0,
    ).join(" "),
  ]);
}

function status(thread: Thread, shows: Shows): string {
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
    Name: thread.name.replaceAll("\n", "\\n"),
    Umask: octalMode(files.umask),
    State: STATES[state],
    Tgid: pid,
    Pid: tid,
    PPid: parent?.pid ?? INIT_PID,
    Uid: ids(credentials.uid),
    Gid: ids(credentials.gid),
    Groups: `${credentials.groups.join(" ")} `,
    ...!thread.hasEnded && {
      VmSize: kilobytes(space.size),
      VmLck: kilobytes(space.lockedSize),
      VmHWM: kilobytes(space.table.peakPages * PAGE_SIZE),
      VmRSS: kilobytes(space.table.residentPages * PAGE_SIZE),
      VmData: kilobytes(space.dataSize),
      VmSwap: kilobytes(swappedBytes(space)),
    },
    Threads: threadCount(process),
    SigPnd: padHex(signals.pending.set, 16),
    ShdPnd: padHex(process.pending.set, 16),
    SigBlk: padHex(signals.mask, 16),
    SigIgn: signalSet((signal) => actions.of(signal).handler === SIG_IGN),
    SigCgt: signalSet((signal) => actions.of(signal).handler > SIG_IGN),
    voluntary_ctxt_switches: thread.counts.waits,
    nonvoluntary_ctxt_switches: thread.counts.preemptions,
  };
  const shown = Object.entries(fields).filter(([name]) => shows(`PID/status/${name}`));
  return lines(shown.map(([name, value]) => `${name}:\t${value}`));
}

/** A leader that has ended still counts. */
function threadCount({ threads, leader }: Process): number {
  return threads.length + Number(leader.hasEnded);
}
