// The calls that describe the machine, and what a process has used of it.

import { EINVAL, ESRCH } from "../../abi/errno.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { RUSAGE, SYSINFO, TMS } from "../../abi/structs.ts";
import { toBytes } from "../../abi/text.ts";
import { copyOut, transfer } from "../../mm/user_copy.ts";
import { CLOCK_TICK, SECOND, STEP_TIME } from "../time/clock.ts";
import { toTimespec } from "../time/timespec.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";

/** The fields of `struct utsname`, each of 65 bytes. */
const UTSNAME = ["Linux", "kernlet", "6.18.0-kernlet", "#1", "riscv64", "(none)"];
const [GRND_NONBLOCK, GRND_RANDOM, GRND_INSECURE] = [1, 2, 4];
const MAX_RANDOM_BYTES = 2 ** 25 - 1;
const [RUSAGE_CHILDREN, RUSAGE_SELF, RUSAGE_THREAD] = [-1, 0, 1];
const CPU_SET_SIZE = 8;

/** The `struct rusage` of this many steps. */
export function usageOf(steps: number): Uint8Array {
  const { sec, nsec } = toTimespec(steps * STEP_TIME);
  return RUSAGE.encode({ sec, usec: nsec / 1000 });
}

/** `uname`, `sysinfo`, `getrandom`, `sched_getaffinity`, `getrusage` and `times`. */
export const systemSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "uname",
    args: [arg.address("buffer")],
    handler: ({ space }, buffer) =>
      copyOut(space, buffer, toBytes(UTSNAME.map((field) => field.padEnd(65, "\0")).join(""))),
  }),
  defineSyscall({
    name: "sysinfo",
    args: [arg.address("buffer")],
    handler: ({ space, kernel: { clock, memory, processes } }, buffer) =>
      copyOut(
        space,
        buffer,
        SYSINFO.encode({
          uptime: Math.ceil(clock.now / SECOND),
          totalram: memory.ram.bytes.length,
          freeram: memory.frames.freeCount * PAGE_SIZE,
          procs: processes.size,
          unit: 1,
        }),
      ),
  }),
  defineSyscall({
    name: "getrandom",
    args: [
      arg.address("buffer"),
      arg.size("length"),
      arg.flags("flags", { GRND_NONBLOCK, GRND_RANDOM, GRND_INSECURE }),
    ],
    unsupported: "The bytes come from the seed, and are no secret.",
    handler({ space, kernel }, buffer, length, flags): number {
      if ((flags & ~GRND_NONBLOCK) >>> 0 > GRND_INSECURE) return -EINVAL;
      return transfer(space, buffer, Math.min(length, MAX_RANDOM_BYTES), "store", (bytes) => {
        bytes.set(bytes.map(kernel.random));
        return bytes.length;
      });
    },
  }),
  defineSyscall({
    name: "sched_getaffinity",
    args: [arg.int("pid"), arg.id("setSize"), arg.address("set")],
    handler({ space, kernel }, pid, size, set): number {
      if (size === 0 || size % CPU_SET_SIZE !== 0) return -EINVAL;
      if (pid !== 0 && !kernel.thread(pid)) return -ESRCH;
      return copyOut(space, set, new Uint8Array(CPU_SET_SIZE).fill(1, 0, 1)) || CPU_SET_SIZE;
    },
  }),
  defineSyscall({
    name: "getrusage",
    args: [
      arg.choice("who", { RUSAGE_SELF, RUSAGE_CHILDREN, RUSAGE_THREAD }),
      arg.address("usage"),
    ],
    unsupported: "Only the user time is filled.",
    handler({ space, leader, steps }, who, usage): number {
      const used = [leader.childSteps, leader.totalSteps, steps][who - RUSAGE_CHILDREN];
      return used === undefined ? -EINVAL : copyOut(space, usage, usageOf(used));
    },
  }),
  defineSyscall({
    name: "times",
    args: [arg.address("buffer")],
    handler({ space, leader, kernel }, buffer): number {
      const [own, children] = [leader.totalSteps, leader.childSteps].map((steps) =>
        steps * STEP_TIME / CLOCK_TICK
      );
      const error = buffer && copyOut(space, buffer, TMS.encode({ own, children }));
      return error || Math.floor(kernel.clock.now / CLOCK_TICK);
    },
  }),
];
