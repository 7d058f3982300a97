// The calls that move bytes through a descriptor.

import { EFAULT, EINVAL, EIO, ENOSPC, EOPNOTSUPP } from "../../abi/errno.ts";
import { IOVEC } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { USER_END } from "../../mm/page_table.ts";
import { peekInto } from "../../mm/peek.ts";
import { UserBuffer, type UserRange } from "../../mm/user_buffer.ts";
import { copyIn, readStruct } from "../../mm/user_copy.ts";
import type { Thread } from "../process/thread.ts";
import type { Blocking } from "../scheduling/wait.ts";
import * as arg from "../traps/arguments.ts";
import { lack } from "../traps/refusal.ts";
import { defineSyscall, type Movement, type Syscall } from "../traps/syscall.ts";
import { gateOfRead, touchesFile } from "./touches.ts";
import { type Direction, holdFile, MAX_TRANSFER, move } from "./transfer.ts";
import { allowedBytes, transferFaults } from "./transfer_faults.ts";

const MAX_BUFFERS = 1024;
const READ_ARGS = [arg.int("descriptor"), arg.address("buffer"), arg.size("length")] as const;
const WRITE_ARGS = [arg.int("descriptor"), arg.buffer("bytes"), arg.size("length")] as const;

/** The handler of a call with one buffer. */
function mover(
  direction: Direction,
): (
  thread: Thread,
  descriptor: number,
  base: number,
  size: number,
  at?: number,
) => number | Blocking {
  return (thread, descriptor, base, size, at) => {
    if (at !== undefined && at < 0) return -EINVAL;
    const file = holdFile(thread, descriptor, direction, at);
    if (typeof file === "number") return file;
    if (base + size > USER_END) return -EFAULT;
    const length = allowedBytes(thread, file, Math.min(size, MAX_TRANSFER));
    return move(thread, file, direction, new UserBuffer(thread.space, [{ base, length }]), at);
  };
}

/** The `moves` of such a call. */
export function movesBuffer(direction: Direction): (values: number[]) => Movement {
  return ([descriptor, base, length]) => ({ descriptor, direction, ranges: [{ base, length }] });
}

/** What a call at an offset can meet. That is never on a stream, so it never waits. */
function faultsAtOffset(direction: Direction): ReturnType<typeof transferFaults> {
  return direction === "read"
    ? {}
    : { ...transferFaults(direction), transientErrors: [ENOSPC, EIO] };
}

/** The flags of `preadv2` and `pwritev2`. All but two only concern disks. */
const RWF = {
  RWF_HIPRI: 1,
  RWF_DSYNC: 2,
  RWF_SYNC: 4,
  RWF_NOWAIT: 8,
  RWF_APPEND: 0x10,
  RWF_NOAPPEND: 0x20,
};
const VECTOR_ARGS = [arg.int("descriptor"), arg.address("buffers"), arg.size("count")] as const;

/** The three forms of `readv` or of `writev`. All the buffers of a call make one transfer. */
function vectored(direction: Direction): Syscall[] {
  const handler = (
    thread: Thread,
    descriptor: number,
    array: number,
    count: number,
    at?: number,
    flags: number = 0,
  ): number | Blocking => {
    if (at !== undefined && at < 0) return -EINVAL;
    const file = holdFile(thread, descriptor, direction, at);
    if (typeof file === "number") return file;
    const ranges = readRanges(thread.space, array, count);
    if (typeof ranges === "number") return ranges;
    const buffer = new UserBuffer(thread.space, ranges);
    buffer.remaining = allowedBytes(thread, file, buffer.remaining);
    if (buffer.remaining === 0) return 0;
    if (flags >>> 0 >= 2 * RWF.RWF_NOAPPEND) return -EOPNOTSUPP;
    if (flags & RWF.RWF_APPEND && flags & RWF.RWF_NOAPPEND) return -EINVAL;
    if (flags & RWF.RWF_NOWAIT) return lack(thread, EOPNOTSUPP, "RWF_NOWAIT");
    const appends = flags & RWF.RWF_APPEND ? true : flags & RWF.RWF_NOAPPEND ? false : undefined;
    return move(thread, file, direction, buffer, at, appends);
  };
  const moves = ([descriptor, array, count]: number[], { space }: Thread): Movement | undefined => {
    const ranges = readRanges(space, array, count, peekInto);
    return typeof ranges === "number" ? undefined : { descriptor, direction, ranges };
  };
  return [
    defineSyscall<[number, number, number]>({
      name: `${direction}v`,
      args: VECTOR_ARGS,
      ...transferFaults(direction),
      moves,
      touches: touchesFile(direction),
      handler,
    }),
    defineSyscall<[number, number, number, number]>({
      name: `p${direction}v`,
      args: [...VECTOR_ARGS, arg.offset("offset")],
      ...faultsAtOffset(direction),
      moves,
      touches: touchesFile(direction),
      handler,
    }),
    defineSyscall({
      name: `p${direction}v2`,
      args: [...VECTOR_ARGS, arg.offset("offset"), arg.int("unused"), arg.flags("flags", RWF)],
      ...transferFaults(direction),
      moves,
      unsupported: "`RWF_NOWAIT`: `EOPNOTSUPP`.",
      touches: touchesFile(direction),
      handler: (thread, descriptor, array, count, at, _unused, flags) =>
        handler(thread, descriptor, array, count, at === -1 ? undefined : at, flags),
    }),
  ];
}

/** The ranges in an array of `struct iovec`, cut off at the most that one call moves; or an errno. */
export function readRanges(
  space: AddressSpace,
  array: number,
  count: number,
  read: typeof copyIn = copyIn,
): UserRange[] | number {
  if (count > MAX_BUFFERS) return -EINVAL;
  const ranges: UserRange[] = [];
  for (let room = MAX_TRANSFER; ranges.length < count;) {
    const range = readStruct(space, array + ranges.length * IOVEC.size, IOVEC, read);
    if (typeof range === "number") return range;
    if (range.length < 0) return -EINVAL;
    ranges.push({ base: range.base, length: Math.min(range.length, room) });
    room -= ranges.at(-1)!.length;
  }
  return ranges.some(({ base, length }) => base + length > USER_END) ? -EFAULT : ranges;
}

/** `read` and `write`, and their positioned and vectored forms. */
export const readWriteSyscalls: readonly Syscall[] = [
  defineSyscall<[number, number, number]>({
    name: "read",
    args: READ_ARGS,
    ...transferFaults("read"),
    moves: movesBuffer("read"),
    touches: touchesFile("read"),
    gate: (values, thread) => gateOfRead(values, thread, ({ isStream }) => isStream),
    handler: mover("read"),
  }),
  defineSyscall<[number, number, number]>({
    name: "write",
    args: WRITE_ARGS,
    ...transferFaults("write"),
    moves: movesBuffer("write"),
    touches: touchesFile("write"),
    handler: mover("write"),
  }),
  defineSyscall({
    name: "pread64",
    args: [...READ_ARGS, arg.offset("offset")],
    touches: touchesFile("read"),
    handler: mover("read"),
  }),
  defineSyscall<[number, number, number, number]>({
    name: "pwrite64",
    args: [...WRITE_ARGS, arg.offset("offset")],
    ...faultsAtOffset("write"),
    moves: movesBuffer("write"),
    touches: touchesFile("write"),
    handler: mover("write"),
  }),
  ...vectored("read"),
  ...vectored("write"),
];
