// The structs of record locks and of `statx`.

import { Layout } from "./layout.ts";
import type { Stat } from "./structs.ts";

/** A record lock, or a request for one. */
export interface Flock {
  /** `F_RDLCK`, `F_WRLCK` or `F_UNLCK`. */
  type: number;
  /** What `start` counts from: `SEEK_SET`, `SEEK_CUR` or `SEEK_END`. */
  whence: number;
  /** The first byte. */
  start: number;
  /** How many bytes. 0 means all from `start` on, however the file grows. */
  len: number;
  /** The process that holds it, or -1 if an open file does. */
  pid: number;
}

/** The same with all 64 bits of its range, since a lock may lie far past any file's end. */
export type ExactFlock = Omit<Flock, "start" | "len"> & Record<"start" | "len", bigint>;

/** `struct flock`. */
export const FLOCK: Layout<Flock> = new Layout<Flock>(32, {
  type: [0, "i16"],
  whence: [2, "i16"],
  start: [8, "i64"],
  len: [16, "i64"],
  pid: [24, "i32"],
});

/** `struct flock`, as the kernel reads it. */
export const EXACT_FLOCK: Layout<ExactFlock> = new Layout<ExactFlock>(32, {
  type: [0, "i16"],
  whence: [2, "i16"],
  start: [8, "bits64"],
  len: [16, "bits64"],
  pid: [24, "i32"],
});

/** The fields of `struct statx` that `struct stat` lacks. */
type StatxField = "mask" | "btime" | "btimeNsec" | `${"dev" | "rdev"}${"Major" | "Minor"}`;

/** `struct statx`. */
export const STATX: Layout<Record<Exclude<keyof Stat, "dev" | "rdev"> | StatxField, number>> =
  new Layout(256, {
    mask: [0, "u32"],
    blksize: [4, "u32"],
    nlink: [16, "u32"],
    uid: [20, "u32"],
    gid: [24, "u32"],
    mode: [28, "u16"],
    ino: [32, "u64"],
    size: [40, "u64"],
    blocks: [48, "u64"],
    atime: [64, "i64"],
    atimeNsec: [72, "u32"],
    btime: [80, "i64"],
    btimeNsec: [88, "u32"],
    ctime: [96, "i64"],
    ctimeNsec: [104, "u32"],
    mtime: [112, "i64"],
    mtimeNsec: [120, "u32"],
    rdevMajor: [128, "u32"],
    rdevMinor: [132, "u32"],
    devMajor: [136, "u32"],
    devMinor: [140, "u32"],
  });

/** A lone file offset. */
export const OFFSET: Layout<{ value: number }> = new Layout(8, { value: [0, "i64"] });
