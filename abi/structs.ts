// The structs that syscalls take and fill, as riscv64 lays them out.

import { Layout } from "./layout.ts";

/** A time or a duration. */
export interface Timespec {
  /** Whole seconds. */
  sec: number;
  /** Nanoseconds, below one second. */
  nsec: number;
}

/** `struct timespec`. */
export const TIMESPEC: Layout<Timespec> = new Layout<Timespec>(16, {
  sec: [0, "i64"],
  nsec: [8, "i64"],
});

/** A resource limit. */
export interface Rlimit {
  /** The limit in force. */
  cur: number;
  /** The highest that `cur` may be set to. */
  max: number;
}

/** `struct rlimit64`. */
export const RLIMIT: Layout<Rlimit> = new Layout<Rlimit>(16, {
  cur: [0, "u64"],
  max: [8, "u64"],
});

/** What to do with a signal. */
export interface Sigaction {
  /** `SIG_DFL`, `SIG_IGN` or the handler's address. */
  handler: number;
  /** `SA_` flags. */
  flags: number;
  /** Signals to block during the handler. */
  mask: bigint;
}

/** `struct sigaction`. */
export const SIGACTION: Layout<Sigaction> = new Layout<Sigaction>(24, {
  handler: [0, "u64"],
  flags: [8, "u32"],
  mask: [16, "bits64"],
});

/** What `stat` reports of a file. */
export interface Stat {
  /** The file system. */
  dev: number;
  /** The file's number in it. */
  ino: number;
  /** Type and permission bits. */
  mode: number;
  /** Its names. */
  nlink: number;
  /** The owner. */
  uid: number;
  /** The group. */
  gid: number;
  /** For a device, its major and minor number. */
  rdev?: number;
  /** The length in bytes. */
  size: number;
  /** The best size for a read or write. */
  blksize: number;
  /** The memory that it takes, in units of 512 bytes. */
  blocks: number;
  /** The last read, in seconds since 1970, kept as on a `relatime` mount. */
  atime: number;
  /** The last change of contents. */
  mtime: number;
  /** The last change of any kind. */
  ctime: number;
  /** The nanoseconds past `atime`. */
  atimeNsec?: number;
  /** The nanoseconds past `mtime`. */
  mtimeNsec?: number;
  /** The nanoseconds past `ctime`. */
  ctimeNsec?: number;
}

/** `struct stat`. */
export const STAT: Layout<Required<Stat>> = new Layout<Required<Stat>>(128, {
  dev: [0, "u64"],
  ino: [8, "u64"],
  mode: [16, "u32"],
  nlink: [20, "u32"],
  uid: [24, "u32"],
  gid: [28, "u32"],
  rdev: [32, "u64"],
  size: [48, "i64"],
  blksize: [56, "i32"],
  blocks: [64, "i64"],
  atime: [72, "i64"],
  atimeNsec: [80, "i64"],
  mtime: [88, "i64"],
  mtimeNsec: [96, "i64"],
  ctime: [104, "i64"],
  ctimeNsec: [112, "i64"],
});

/** One descriptor to poll. */
export interface PollFd {
  /** The descriptor; a negative one is skipped. */
  fd: number;
  /** The `POLL` bits to wait for. */
  events: number;
  /** Those that hold. */
  revents: number;
}

/** `struct pollfd`. */
export const POLLFD: Layout<PollFd> = new Layout<PollFd>(8, {
  fd: [0, "i32"],
  events: [4, "u16"],
  revents: [6, "u16"],
});

/** An interval timer's setting. */
export interface Itimerval {
  /** The period's seconds. With a period of 0 it fires once. */
  intervalSec: number;
  /** The period's microseconds. */
  intervalUsec: number;
  /** Seconds until it fires. A time of 0 turns it off. */
  sec: number;
  /** And microseconds. */
  usec: number;
}

/** `struct itimerval`. */
export const ITIMERVAL: Layout<Itimerval> = new Layout<Itimerval>(32, {
  intervalSec: [0, "i64"],
  intervalUsec: [8, "i64"],
  sec: [16, "i64"],
  usec: [24, "i64"],
});

/** The setting of a POSIX timer or a timerfd. */
export interface Itimerspec {
  /** The period's seconds. With a period of 0 it fires once. */
  intervalSec: number;
  /** The period's nanoseconds. */
  intervalNsec: number;
  /** Seconds until it fires. A time of 0 turns it off. */
  sec: number;
  /** And nanoseconds. */
  nsec: number;
}

/** `struct itimerspec`. */
export const ITIMERSPEC: Layout<Itimerspec> = new Layout<Itimerspec>(32, {
  intervalSec: [0, "i64"],
  intervalNsec: [8, "i64"],
  sec: [16, "i64"],
  nsec: [24, "i64"],
});

/** `struct sigevent`. `tid` is for `SIGEV_THREAD_ID`. */
export const SIGEVENT: Layout<{ value: bigint; signo: number; notify: number; tid: number }> =
  new Layout(64, {
    value: [0, "bits64"],
    signo: [8, "i32"],
    notify: [12, "i32"],
    tid: [16, "i32"],
  });

/** The head of `struct linux_dirent64`. The name and a NUL follow it. */
export const DIRENT: Layout<{ ino: number; next: number; length: number; type: number }> =
  new Layout(19, { ino: [0, "u64"], next: [8, "i64"], length: [16, "u16"], type: [18, "u8"] });

/** The counts of `struct rusage`, without the `ru_` of their names. */
export interface Usage {
  /** The most memory that was in RAM at once, in KiB. */
  maxrss: number;
  /** The page faults that read nothing from swap. */
  minflt: number;
  /** Those that did. */
  majflt: number;
  /** The switches for a wait. */
  nvcsw: number;
  /** Those for a preemption. */
  nivcsw: number;
}

/** `struct rusage`: the user time, and those counts. */
export const RUSAGE: Layout<Usage & { sec: number; usec: number }> = new Layout(144, {
  sec: [0, "i64"],
  usec: [8, "i64"],
  maxrss: [32, "i64"],
  minflt: [64, "i64"],
  majflt: [72, "i64"],
  nvcsw: [128, "i64"],
  nivcsw: [136, "i64"],
});

/** `sigset_t`: signal N is bit N-1. */
export const SIGSET: Layout<{ bits: bigint }> = new Layout(8, { bits: [0, "bits64"] });

/** A lone 32-bit value, such as a wait status or a group id. */
export const UINT32: Layout<{ value: number }> = new Layout(4, { value: [0, "u32"] });

/** A lone pointer. */
export const POINTER: Layout<{ value: number }> = new Layout(8, { value: [0, "u64"] });

/** The `sigset_t` bit of a signal. */
export function signalBit(signal: number): bigint {
  return 1n << BigInt(signal - 1);
}

/** An alternate signal stack. */
export interface SignalStack {
  base: number;
  flags: number;
  size: number;
}

/** `stack_t`. */
export const SIGNAL_STACK: Layout<SignalStack> = new Layout<SignalStack>(24, {
  base: [0, "u64"],
  flags: [8, "i32"],
  size: [16, "u64"],
});

/** `siginfo_t`. It is a union: an address, a pid and a uid, or a timer's id and overrun. */
export const SIGINFO: Layout<
  Record<"signo" | "errno" | "code", number> & Record<"source" | "value" | "utime", bigint>
> = new Layout(128, {
  signo: [0, "i32"],
  errno: [4, "i32"],
  code: [8, "i32"],
  source: [16, "bits64"],
  value: [24, "bits64"],
  utime: [32, "bits64"],
});

/** `struct iovec`. */
export const IOVEC: Layout<{ base: number; length: number }> = new Layout(16, {
  base: [0, "u64"],
  length: [8, "i64"],
});

/** `struct tms`, in clock ticks. No time counts as the system's. */
export const TMS: Layout<{ own: number; children: number }> = new Layout(32, {
  own: [0, "i64"],
  children: [16, "i64"],
});

/** `struct sysinfo`. */
export const SYSINFO: Layout<
  Record<"uptime" | "totalram" | "freeram" | "totalswap" | "freeswap" | "procs" | "unit", number>
> = new Layout(112, {
  uptime: [0, "i64"],
  totalram: [32, "u64"],
  freeram: [40, "u64"],
  totalswap: [64, "u64"],
  freeswap: [72, "u64"],
  procs: [80, "u16"],
  unit: [104, "u32"],
});

/** `struct statfs`. */
export const STATFS: Layout<
  Record<
    | "type"
    | "bsize"
    | "blocks"
    | "bfree"
    | "bavail"
    | "files"
    | "ffree"
    | "namelen"
    | "frsize"
    | "flags",
    number
  >
> = new Layout(120, {
  type: [0, "i64"],
  bsize: [8, "i64"],
  blocks: [16, "u64"],
  bfree: [24, "u64"],
  bavail: [32, "u64"],
  files: [40, "u64"],
  ffree: [48, "u64"],
  namelen: [64, "i64"],
  frsize: [72, "i64"],
  flags: [80, "i64"],
});

/** The most bytes in a thread's name: `TASK_COMM_LEN` without its NUL. */
export const MAX_THREAD_NAME = 15;
