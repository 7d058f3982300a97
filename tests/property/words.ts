// Arbitrary arguments. Hostile values alone would never get past the first check, so most are
// near to something real: a live id, a mapped page, a flag.

import fc from "fast-check";
import {
  AT_FDCWD,
  AT_REMOVEDIR,
  IPC_CREAT,
  IPC_NOWAIT,
  MAP_ANONYMOUS,
  MAP_FIXED,
  MAP_NORESERVE,
  MAP_POPULATE,
  MAP_PRIVATE,
  MAP_SHARED,
  O_APPEND,
  O_CREAT,
  O_NONBLOCK,
  O_PATH,
  O_RDWR,
  O_TRUNC,
  PAGE_SIZE,
  S_IFIFO,
  S_IFSOCK,
  SHM_RDONLY,
  SHM_REMAP,
  SHM_RND,
} from "kernlet";
import { BASE, page } from "../support/memory.ts";

const HOSTILE = [NaN, Infinity, -Infinity, 0.5, -0, -1, BASE + 0.5, Number.MAX_VALUE];
const EDGES = [15, 31, 32, 38, 52, 53, 63, 64].flatMap((
  bits,
) => [2 ** bits, 2 ** bits - 1, 2 ** bits - PAGE_SIZE, -(2 ** bits)]);

const small = fc.nat(16);
const pointer = fc.tuple(fc.nat(12), fc.constantFrom(0, 0, 0, 0, 8, 1, -4))
  .map(([index, offset]) => page(index) + offset);

/** Any number at all. */
export const anyNumber: fc.Arbitrary<number> = fc.oneof(
  small,
  pointer,
  fc.constantFrom(...HOSTILE),
  fc.constantFrom(...EDGES),
  fc.double(),
  fc.maxSafeInteger(),
);

/** Anything that a raw syscall can be given. */
export const anyWord: fc.Arbitrary<number | bigint> = fc.oneof(
  { weight: 4, arbitrary: anyNumber },
  fc.bigInt(-(2n ** 65n), 2n ** 65n),
);

/** Paths that the script puts in its memory, at `pathAddress`. */
export const PATHS: readonly string[] = [
  ...["/tmp/file", "/tmp/folder", "/tmp/folder/new", "/tmp", "new", "..", "", "/idle"],
  ...["/dev/zero", "/proc/self/maps", "/proc/sysvipc/shm", "/proc/sys/kernel/shmmni"],
  ...["/tmp/link", "/tmp/fifo", "/dev/fd/3", "/dev/fd/7", "/proc/self/task/2/smaps"],
];

/** Where one of `PATHS` is. */
export function pathAddress(index: number): number {
  return page(4) + 2048 + 64 * index;
}

function flagsOf(...bits: number[]): fc.Arbitrary<number> {
  return fc.subarray(bits).map((chosen) => chosen.reduce((all, bit) => all | bit, 0));
}

/** The first pattern that matches `call.parameter` says what it is likely to accept. */
const PLAUSIBLE: [RegExp, fc.Arbitrary<number>][] = [
  [
    /^mmap\.flags/,
    flagsOf(MAP_FIXED, MAP_ANONYMOUS, MAP_POPULATE, MAP_NORESERVE)
      .chain((flags) => fc.constantFrom(MAP_PRIVATE | flags, MAP_SHARED | flags)),
  ],
  [/^shmat\.flags/, flagsOf(SHM_RDONLY, SHM_RND, SHM_REMAP)],
  [/^(shm|sem|msg).*\.flags/, flagsOf(0o600, IPC_CREAT, IPC_NOWAIT)],
  [/^openat\.flags/, flagsOf(O_RDWR, O_CREAT, O_TRUNC, O_APPEND, O_NONBLOCK, O_PATH)],
  [/^mq_open\.flags/, flagsOf(O_RDWR, O_CREAT, O_NONBLOCK)],
  [/^mknodat\.mode/, fc.constantFrom(S_IFIFO | 0o666, S_IFSOCK, 0o600)],
  [/^fcntl\.command/, fc.oneof(fc.nat(7), fc.constantFrom(36, 37, 38, 1031, 1032, 1033, 1034))],
  [/^fcntl\.argument/, fc.oneof(small, pointer)],
  [/^(mremap|fallocate|mlockall)\.flags/, fc.nat(7)],
  [/^socket.*\.type/, fc.constantFrom(1, 2, 5)],
  [/^futex\.operation/, fc.nat(13)],
  [/\.policy$/, fc.nat(6)],
  [/\.milliseconds$/, fc.integer({ min: -1, max: 1 })],
  [/\.(family|level)$/, fc.constant(1)],
  [/\.addressSize$/, fc.constantFrom(2, 8, 110)],
  [/\.(option|advice)$/, fc.nat(40)],
  [/^unlinkat\.flags/, flagsOf(AT_REMOVEDIR)],
  [
    /\.path$|^(renameat2|linkat|symlinkat)\.(old|new)$|^(mq_\w+|memfd_create)\.name$/,
    fc.nat(PATHS.length - 1).map(pathAddress),
  ],
  [/folder$/i, fc.constantFrom(AT_FDCWD, 6)],
  [/\.setSize$/, fc.constant(8)],
  [
    /\.(size|length|oldLength|newLength)$/,
    fc.constantFrom(0, 8, 100, PAGE_SIZE, 2 * PAGE_SIZE, 4 * PAGE_SIZE),
  ],
  [/\.offset$/, fc.constantFrom(0, PAGE_SIZE)],
  [/\.(flags|id|key|index|protocol|backlog|priority|timer)$/, fc.nat(1)],
  [/\.(pid|group|how|clock|which|whence|options|count|most|operation|type|value)$/, fc.nat(3)],
  [/\.(protection|wanted)$/, fc.nat(7)],
  [/\.(descriptor|source|epoll|socket|queue)$|^dup/, fc.oneof(fc.nat(7), fc.nat(16))],
  [/\.(command|resource|signal)$/, fc.nat(20)],
];

/** Values that a parameter is likely to accept. One that is not known is taken for a pointer. */
export function plausible(call: string, parameter: string): fc.Arbitrary<number> {
  const known = PLAUSIBLE.find(([pattern]) => pattern.test(`${call}.${parameter}`));
  return known?.[1] ?? fc.oneof({ weight: 4, arbitrary: pointer }, fc.constant(0));
}
