// The structs of epoll, `pselect6`, `eventfd`, `signalfd` and `timerfd`, as riscv64 lays them out.

import { Layout } from "./layout.ts";

/** What to watch a descriptor for, or what has happened to it. */
export interface EpollEvent {
  /** `EPOLL` bits. */
  events: number;
  /** The caller's own 64 bits, which come back with each event. */
  data: bigint;
}

/** `struct epoll_event`. */
export const EPOLL_EVENT: Layout<EpollEvent> = new Layout<EpollEvent>(16, {
  events: [0, "u32"],
  data: [8, "bits64"],
});

/** The last argument of `pselect6`, which has no register left for the size of its mask. */
export const MASK_AND_SIZE: Layout<{ mask: number; size: number }> = new Layout(16, {
  mask: [0, "u64"],
  size: [8, "u64"],
});

/** What a read of an `eventfd` or a `timerfd` gives. */
export const COUNTER: Layout<{ value: bigint }> = new Layout(8, { value: [0, "bits64"] });

/** A signal, as a read of a `signalfd` gives it. Fields that do not apply are 0. */
export interface SignalfdInfo {
  /** The signal. */
  signo: number;
  /** The error that its sender passed along. */
  errno: number;
  /** Why it was sent. */
  code: number;
  /** The sender, or the child. */
  pid: number;
  /** That process's real user. */
  uid: number;
  /** The POSIX timer that sent it. */
  timerId: number;
  /** How many more times that timer expired. */
  overrun: number;
  /** The child's exit status or signal. */
  status: number;
  /** The value that was sent along, as an `int`. */
  value: number;
  /** The same, as a pointer. */
  pointer: bigint;
  /** The time that the child has run, in hundredths of a second. */
  utime: number;
  /** The address that faulted. */
  addr: number;
}

/** `struct signalfd_siginfo`. */
export const SIGNALFD_INFO: Layout<SignalfdInfo> = new Layout<SignalfdInfo>(128, {
  signo: [0, "u32"],
  errno: [4, "i32"],
  code: [8, "i32"],
  pid: [12, "u32"],
  uid: [16, "u32"],
  timerId: [24, "u32"],
  overrun: [32, "u32"],
  status: [40, "i32"],
  value: [44, "i32"],
  pointer: [48, "bits64"],
  utime: [56, "u64"],
  addr: [72, "u64"],
});
