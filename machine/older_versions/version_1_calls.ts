// The syscalls of version 1: fewer than today, and some with fewer flags.

import {
  CLONE_FILES,
  CLONE_FS,
  CLONE_PARENT,
  CLONE_SIGHAND,
  CLONE_SYSVSEM,
  CLONE_THREAD,
  CLONE_VFORK,
  CLONE_VM,
  CSIGNAL,
} from "../../abi/clone.ts";
import { EBADF, EINVAL, ENOSYS, ENOTTY, EOPNOTSUPP } from "../../abi/errno.ts";
import {
  F_DUPFD_CLOEXEC,
  F_SETFL,
  O_DIRECT,
  O_DIRECTORY,
  O_PATH,
  O_TMPFILE,
  RENAME_EXCHANGE,
  SEEK_END,
} from "../../abi/fcntl.ts";
import {
  MAP_ANONYMOUS,
  MAP_GROWSDOWN,
  MAP_LOCKED,
  MAP_PRIVATE,
  PROT_GROWSDOWN,
} from "../../abi/mman.ts";
import { RLIM_INFINITY, RLIMIT_MSGQUEUE, RLIMIT_NICE, RLIMIT_RTPRIO } from "../../abi/resource.ts";
import { SIGCHLD } from "../../abi/signals.ts";
import { STAT } from "../../abi/structs.ts";
import type { SyscallName } from "../../abi/syscall_numbers.ts";
import { CLOCK_PROCESS_CPUTIME_ID, CLOCK_TAI } from "../../abi/time.ts";
import { freeDescriptor } from "../../kernel/fs/descriptors.ts";
import { readRanges } from "../../kernel/fs/read_write.ts";
import { RegularFile } from "../../kernel/fs/regular_file.ts";
import type { Kernel } from "../../kernel/kernel.ts";
import type { Subsystem } from "../../kernel/module.ts";
import { declareExecve } from "../../kernel/process/execve.ts";
import type { Process } from "../../kernel/process/process.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import type { Blocking, WaitQueue } from "../../kernel/scheduling/wait.ts";
import { ConsoleInput } from "../../kernel/terminal/console.ts";
import type { Syscall } from "../../kernel/traps/syscall.ts";
import { hasFlag, VM_GROWSDOWN } from "../../mm/mapping.ts";
import type { UserRange } from "../../mm/user_buffer.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { SIGNAL_RETURN, STACK_BOTTOM } from "../../userland/riscv/elf/stack.ts";

const VERSION_1_CALLS = new Set(
  `
  brk chdir clock_getres clock_gettime clock_nanosleep clone close dup dup3 execve exit exit_group
  faccessat fchmod fchmodat fchown fchownat fcntl fdatasync fstat fstatfs fsync ftruncate futex
  getcwd getdents64 getegid geteuid getgid getgroups getitimer getpgid getpid getppid getrandom
  getresgid getresuid getrusage getsid gettid getuid ioctl kill lseek madvise mkdirat mmap
  mprotect msgctl msgget msgrcv msgsnd msync munmap nanosleep newfstatat openat pipe2 ppoll
  pread64 prlimit64 pwrite64 read readlinkat readv renameat2 riscv_flush_icache rt_sigaction
  rt_sigpending rt_sigprocmask rt_sigreturn rt_sigsuspend rt_sigtimedwait sched_getaffinity
  sched_yield semctl semget semop semtimedop set_robust_list set_tid_address setgid setgroups
  setitimer setpgid setregid setresgid setresuid setreuid setsid setuid shmat shmctl shmdt shmget
  sigaltstack statfs sysinfo tgkill times tkill umask uname unlinkat wait4 write writev
`.trim().split(/\s+/),
);

/** Takes away the newer calls, and puts older forms in the place of others. */
export function version1Calls(kernel: Kernel): Subsystem {
  const { syscalls, numbers } = kernel;
  for (const [name, number] of Object.entries(numbers)) {
    if (!VERSION_1_CALLS.has(name)) syscalls[number] = undefined;
  }
  // Any change in any pipe woke everyone in `ppoll`, and they looked again.
  const pollers: WaitQueue = new Set();
  const today = (name: SyscallName): Syscall => syscalls[numbers[name]]!;
  const refusing = (
    name: SyscallName,
    errno: number,
    isNew: (...values: number[]) => unknown,
  ): Syscall => around(today(name), (values, _, call) => isNew(...values) ? -errno : call());
  const isNewClock = (clock: number): boolean => clock < 0 || clock === CLOCK_TAI;
  const [read, ioctl] = [today("read"), today("ioctl")];
  return {
    onSpawn(process: Process): void {
      const unlimited = { cur: RLIM_INFINITY, max: RLIM_INFINITY };
      for (const resource of [RLIMIT_MSGQUEUE, RLIMIT_NICE, RLIMIT_RTPRIO]) {
        process.rlimits = process.rlimits.with(resource, unlimited);
      }
      fixStack(process);
    },
    onExec: fixStack,
    syscalls: [
      refusing(
        "mmap",
        ENOSYS,
        (_address, _length, _protection, flags) =>
          flags & MAP_LOCKED ||
          (flags & MAP_GROWSDOWN && flags & MAP_ANONYMOUS && flags & MAP_PRIVATE),
      ),
      refusing(
        "mprotect",
        EINVAL,
        (_address, length, protection) => length && protection & PROT_GROWSDOWN,
      ),
      refusing(
        "madvise",
        EINVAL,
        (_address, _length, advice) => [9, 10, 11, 18, 19, 22, 23, 24].includes(advice),
      ),
      around(
        today("openat"),
        ([_folder, _path, flags], _, call) =>
          flags & O_PATH ? -ENOSYS : flags & O_TMPFILE & ~O_DIRECTORY ? -EOPNOTSUPP : call(),
      ),
      refusing(
        "renameat2",
        EINVAL,
        (_oldFolder, _old, _newFolder, _new, flags) => flags & RENAME_EXCHANGE,
      ),
      around(
        today("fcntl"),
        ([descriptor, command], { files }, call) =>
          command > F_SETFL && command !== F_DUPFD_CLOEXEC && files.file(descriptor)
            ? -EINVAL
            : call(),
      ),
      around(
        today("lseek"),
        ([descriptor, _offset, whence], { files }, call) =>
          whence > SEEK_END && files.file(descriptor)?.inode instanceof RegularFile
            ? -EINVAL
            : call(),
      ),
      around(today("pipe2"), ([_descriptors, flags], thread, call) => {
        if (flags & O_DIRECT) return -ENOSYS;
        const reader = freeDescriptor(thread);
        const error = call();
        thread.files.file(reader)?.inode.readiness?.listen(() => kernel.scheduler.wakeAll(pollers));
        return error;
      }),
      around(today("ppoll"), (_values, _thread, call) => waitingIn(pollers, call())),
      declareExecve(false),
      refusing(
        "futex",
        ENOSYS,
        (_word, operation) => [5, 6, 7, 8, 11, 12, 13].includes(operation & ~0x180),
      ),
      refusing("clone", ENOSYS, isNewClone),
      refusing("wait4", EINVAL, (_pid, _status, options) => options < 0),
      refusing("clock_gettime", EINVAL, isNewClock),
      refusing("clock_getres", EINVAL, isNewClock),
      around(
        today("clock_nanosleep"),
        ([clock], _, call) =>
          isNewClock(clock) ? -EINVAL : clock === CLOCK_PROCESS_CPUTIME_ID ? -EOPNOTSUPP : call(),
      ),
      // Its third argument was not declared, and so is not in the recorded hashes.
      {
        ...ioctl,
        args: ioctl.args.slice(0, 2),
        handler: ({ files }, descriptor) => files.file(descriptor as number) ? -ENOTTY : -EBADF,
      },
      withPlainStat(today("fstat"), 1),
      withPlainStat(today("newfstatat"), 2),
      around(
        today("readv"),
        ([descriptor, array, count], thread, call) =>
          thread.files.file(descriptor)?.inode instanceof ConsoleInput
            ? readEach(read, thread, descriptor, readRanges(thread.space, array, count))
            : call(),
      ),
    ],
  };
}

/** `clone` made a thread that shared everything, or a process that shared at most its memory. */
function isNewClone(flags: number): boolean {
  const thread = CLONE_THREAD | CLONE_SIGHAND | CLONE_FS | CLONE_FILES | CLONE_SYSVSEM;
  const isInvalid = (flags & CLONE_THREAD && !(flags & CLONE_SIGHAND)) ||
    (flags & CLONE_SIGHAND && !(flags & CLONE_VM));
  const isThread = (flags & (thread | CLONE_VFORK)) === thread;
  return !isInvalid &&
    ((flags & CLONE_PARENT) !== 0 || (!isThread && (flags & (thread | CSIGNAL)) !== SIGCHLD));
}

/** A binary's stack was 8 MiB from the start, and never grew. */
function fixStack({ image: { space } }: Process): void {
  const stack = space.mappings.at(SIGNAL_RETURN - 1);
  if (!stack || !hasFlag(stack, VM_GROWSDOWN)) return;
  space.setFlags(stack, stack.start, stack.end, 0);
  space.extend(stack, { start: STACK_BOTTOM });
}

/** A call under way, with all its waits in one queue. */
function* waitingIn(queue: WaitQueue, call: number | Blocking): Blocking {
  if (typeof call === "number") return call;
  let step = call.next();
  while (!step.done) step = call.next(yield { ...step.value, queue });
  return step.value;
}

/** A syscall with another handler, which may `call` the present one. */
function around(
  syscall: Syscall,
  handler: (values: number[], thread: Thread, call: () => number | Blocking) => number | Blocking,
): Syscall {
  return {
    ...syscall,
    handler: (thread, ...values) =>
      handler(values as number[], thread, () => syscall.handler(thread, ...values)),
  };
}

/** Files kept their times in whole seconds, none for reading, and no numbers of devices. */
function withPlainStat(syscall: Syscall, bufferPlace: number): Syscall {
  return around(syscall, (values, { space }, call) => {
    const stat = call() as number || readStruct(space, values[bufferPlace], STAT);
    if (typeof stat === "number") return stat;
    const times = { atime: stat.mtime, atimeNsec: 0, mtimeNsec: 0, ctimeNsec: 0 };
    return copyOut(space, values[bufferPlace], STAT.encode({ ...stat, ...times, dev: 1, rdev: 0 }));
  });
}

/** A `readv` of standard input asked the host once for each buffer. */
function* readEach(
  read: Syscall,
  thread: Thread,
  descriptor: number,
  ranges: UserRange[] | number,
): Blocking {
  if (typeof ranges === "number") return ranges;
  let done = 0;
  for (const { base, length } of ranges) {
    const moved = yield* read.handler(thread, descriptor, base, length) as Blocking;
    if (moved < 0) return done || moved;
    done += moved;
    if (moved < length) break;
  }
  return done;
}
