// The calls that describe the machine.

import { EINVAL } from "../../abi/errno.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import { SYSINFO } from "../../abi/structs.ts";
import { toBytes } from "../../abi/text.ts";
import { UserBuffer } from "../../mm/user_buffer.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { fillAtRandom } from "../fs/devices.ts";
import { SECOND } from "../time/clock.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../traps/syscall.ts";

/** The fields of `struct utsname`, each of 65 bytes. */
const UTSNAME = ["Linux", "kernlet", "6.18.0-kernlet", "#1", "riscv64", "(none)"];
const [GRND_NONBLOCK, GRND_RANDOM, GRND_INSECURE] = [1, 2, 4];
const MAX_RANDOM_BYTES = 2 ** 25 - 1;

/** `uname`, `sysinfo` and `getrandom`. */
export const systemSyscalls: readonly Syscall[] = [
  defineSyscall({
    name: "uname",
    args: [arg.address("buffer")],
    touches: touchesNothing,
    handler: ({ space }, buffer) =>
      copyOut(space, buffer, toBytes(UTSNAME.map((field) => field.padEnd(65, "\0")).join(""))),
  }),
  defineSyscall({
    name: "sysinfo",
    args: [arg.address("buffer")],
    handler: ({ space, kernel: { clock, memory, threads } }, buffer) =>
      copyOut(
        space,
        buffer,
        SYSINFO.encode({
          uptime: Math.ceil(clock.now / SECOND),
          totalram: memory.ram.bytes.length,
          freeram: memory.frames.freeCount * PAGE_SIZE,
          totalswap: (memory.pager?.slots.total ?? 0) * PAGE_SIZE,
          freeswap: (memory.pager?.slots.free ?? 0) * PAGE_SIZE,
          procs: threads.size,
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
    // One draw is as good as another, whoever comes first.
    touches: touchesNothing,
    handler({ space, kernel }, base, length, flags): number {
      if ((flags & ~GRND_NONBLOCK) >>> 0 > GRND_INSECURE) return -EINVAL;
      return fillAtRandom(
        new UserBuffer(space, [{ base, length }]),
        kernel.random,
        MAX_RANDOM_BYTES,
      );
    },
  }),
];
