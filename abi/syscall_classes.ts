// The classes that strace sorts riscv64's calls into. A call may be in several, or in none.

import type { SyscallName } from "./syscall_numbers.ts";

/** The calls of each class, by what follows the `%` in its name. */
// deno-fmt-ignore
export const SYSCALL_CLASSES: Readonly<Record<string, readonly SyscallName[]>> = {
  file: [
    "setxattr", "lsetxattr", "getxattr", "lgetxattr", "listxattr", "llistxattr", "removexattr",
    "lremovexattr", "getcwd", "inotify_add_watch", "mknodat", "mkdirat", "unlinkat", "symlinkat",
    "linkat", "umount2", "mount", "pivot_root", "statfs", "truncate", "faccessat", "chdir",
    "chroot", "fchmodat", "fchownat", "openat", "quotactl", "readlinkat", "newfstatat", "utimensat",
    "acct", "execve", "swapon", "swapoff", "fanotify_mark", "name_to_handle_at", "renameat2",
    "execveat", "statx", "open_tree", "move_mount", "fsconfig", "fspick", "openat2", "faccessat2",
    "mount_setattr",
  ],
  desc: [
    "fsetxattr", "fgetxattr", "flistxattr", "fremovexattr", "eventfd2", "epoll_create1",
    "epoll_ctl", "epoll_pwait", "dup", "dup3", "fcntl", "inotify_init1", "inotify_add_watch",
    "inotify_rm_watch", "ioctl", "flock", "mknodat", "mkdirat", "unlinkat", "symlinkat", "linkat",
    "fstatfs", "ftruncate", "fallocate", "faccessat", "fchdir", "fchmod", "fchmodat", "fchownat",
    "fchown", "openat", "close", "pipe2", "getdents64", "lseek", "read", "write", "readv", "writev",
    "pread64", "pwrite64", "preadv", "pwritev", "sendfile", "pselect6", "ppoll", "signalfd4",
    "vmsplice", "splice", "tee", "readlinkat", "newfstatat", "fstat", "fsync", "fdatasync",
    "sync_file_range", "timerfd_create", "timerfd_settime", "timerfd_gettime", "utimensat",
    "mq_open", "mq_timedsend", "mq_timedreceive", "mq_notify", "mq_getsetattr", "readahead", "mmap",
    "fadvise64", "perf_event_open", "fanotify_init", "fanotify_mark", "name_to_handle_at",
    "open_by_handle_at", "syncfs", "setns", "finit_module", "renameat2", "memfd_create", "bpf",
    "execveat", "userfaultfd", "copy_file_range", "preadv2", "pwritev2", "statx", "kexec_file_load",
    "pidfd_send_signal", "io_uring_setup", "io_uring_enter", "io_uring_register", "open_tree",
    "move_mount", "fsopen", "fsconfig", "fsmount", "fspick", "pidfd_open", "openat2", "pidfd_getfd",
    "faccessat2", "process_madvise", "epoll_pwait2", "mount_setattr", "quotactl_fd",
    "landlock_create_ruleset", "landlock_add_rule", "landlock_restrict_self", "memfd_secret",
    "process_mrelease",
  ],
  ipc: [
    "msgget", "msgctl", "msgrcv", "msgsnd", "semget", "semctl", "semtimedop", "semop", "shmget",
    "shmctl", "shmat", "shmdt",
  ],
  memory: [
    "io_setup", "io_destroy", "shmat", "shmdt", "brk", "munmap", "mremap", "mmap", "mprotect",
    "msync", "mlock", "munlock", "mlockall", "munlockall", "mincore", "madvise", "remap_file_pages",
    "mbind", "get_mempolicy", "set_mempolicy", "migrate_pages", "move_pages", "riscv_flush_icache",
    "mlock2", "pkey_mprotect", "io_uring_register", "set_mempolicy_home_node",
  ],
  process: [
    "exit", "exit_group", "waitid", "kill", "tkill", "tgkill", "rt_sigqueueinfo", "clone", "execve",
    "rt_tgsigqueueinfo", "wait4", "execveat", "pidfd_send_signal", "clone3",
  ],
  signal: [
    "signalfd4", "kill", "tkill", "tgkill", "sigaltstack", "rt_sigsuspend", "rt_sigaction",
    "rt_sigprocmask", "rt_sigpending", "rt_sigtimedwait", "rt_sigqueueinfo", "rt_sigreturn",
    "rt_tgsigqueueinfo", "pidfd_send_signal", "io_uring_enter",
  ],
  network: [
    "sendfile", "socket", "socketpair", "bind", "listen", "accept", "connect", "getsockname",
    "getpeername", "sendto", "recvfrom", "setsockopt", "getsockopt", "shutdown", "sendmsg",
    "recvmsg", "accept4", "recvmmsg", "sendmmsg",
  ],
  creds: [
    "capget", "capset", "setregid", "setgid", "setreuid", "setuid", "setresuid", "getresuid",
    "setresgid", "getresgid", "setfsuid", "setfsgid", "getgroups", "setgroups", "prctl", "getuid",
    "geteuid", "getgid", "getegid",
  ],
  clock: [
    "clock_settime", "clock_gettime", "clock_getres", "gettimeofday", "settimeofday", "adjtimex",
    "clock_adjtime",
  ],
  pure: ["getpid", "getppid", "getuid", "geteuid", "getgid", "getegid", "gettid"],
  // riscv64 has only the newer calls of this family.
  stat: [],
  lstat: [],
  fstat: ["newfstatat", "fstat", "statx"],
  "%stat": ["newfstatat", "fstat", "statx"],
  statfs: ["statfs"],
  fstatfs: ["fstatfs"],
  "%statfs": ["statfs", "fstatfs"],
};
