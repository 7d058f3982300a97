// Constants of epoll, `eventfd`, `signalfd` and `timerfd`.

/** Close the epoll descriptor on `execve`. */
export const EPOLL_CLOEXEC = 0o2000000;
/** Start to watch a descriptor. */
export const EPOLL_CTL_ADD = 1;
/** Stop watching it. */
export const EPOLL_CTL_DEL = 2;
/** Change its events and its data. */
export const EPOLL_CTL_MOD = 3;

/** A read will not block. Each event has the same bit as its twin in `poll`. */
export const EPOLLIN = 1;
/** Urgent data can be read. */
export const EPOLLPRI = 2;
/** A write will not block. */
export const EPOLLOUT = 4;
/** An error, such as a pipe with no reader. It is always watched for. */
export const EPOLLERR = 8;
/** The other end has gone. It is always watched for. */
export const EPOLLHUP = 0x10;
/** The socket's peer will send no more. */
export const EPOLLRDHUP = 0x2000;
/** Of the epolls that watch a file with this flag, an event wakes only one that has a waiter. */
export const EPOLLEXCLUSIVE = 0x1000_0000;
/** Keeps a machine from suspending, which this one never does. */
export const EPOLLWAKEUP = 0x2000_0000;
/** Report one event, and no more until `EPOLL_CTL_MOD`. */
export const EPOLLONESHOT = 0x4000_0000;
/** Edge-triggered: report each change once, not for as long as it holds. */
export const EPOLLET = 0x8000_0000;

/** A read takes 1 from the counter, not all of it. */
export const EFD_SEMAPHORE = 1;
/** Make the `eventfd` with `O_NONBLOCK`. */
export const EFD_NONBLOCK = 0o4000;
/** Close it on `execve`. */
export const EFD_CLOEXEC = 0o2000000;

/** Make the `signalfd` with `O_NONBLOCK`. */
export const SFD_NONBLOCK = 0o4000;
/** Close it on `execve`. */
export const SFD_CLOEXEC = 0o2000000;

/** Make the `timerfd` with `O_NONBLOCK`. */
export const TFD_NONBLOCK = 0o4000;
/** Close it on `execve`. */
export const TFD_CLOEXEC = 0o2000000;
/** Expire at the given time, not after it. */
export const TFD_TIMER_ABSTIME = 1;
/** With that, on `CLOCK_REALTIME`: a read fails with `ECANCELED` once the clock has been set. */
export const TFD_TIMER_CANCEL_ON_SET = 2;
