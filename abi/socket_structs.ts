// The structs of the socket calls, and the constants that only a C program needs.

import { Layout } from "./layout.ts";

/** Address families. */
export const AF_UNSPEC = 0, AF_NETLINK = 16;
/** In `AF_UNIX` it means `SOCK_DGRAM`. */
export const SOCK_RAW = 3;
/** Flags for sending and receiving. */
export const MSG_OOB = 1, MSG_EOR = 0x80, MSG_MORE = 0x8000, MSG_WAITFORONE = 0x10000;
/** The types of control messages. */
export const SCM_RIGHTS = 1, SCM_CREDENTIALS = 2;
/** The most descriptors in one message. */
export const SCM_MAX_FD = 253;

/** The start of every address. In a `struct sockaddr_un`, the name follows it. */
export const ADDRESS_FAMILY: Layout<{ family: number }> = new Layout(2, { family: [0, "u16"] });
/** The size of `struct sockaddr_un`. */
export const UNIX_ADDRESS_SIZE = 110;
/** The size of `struct sockaddr_storage`, which holds any address. */
export const MAX_ADDRESS_SIZE = 128;

/** Who is at the other end of a socket, or sent a message. */
export interface Ucred {
  /** The process. */
  pid: number;
  /** Its user. */
  uid: number;
  /** Its group. */
  gid: number;
}

/** `struct ucred`. */
export const UCRED: Layout<Ucred> = new Layout<Ucred>(12, {
  pid: [0, "i32"],
  uid: [4, "u32"],
  gid: [8, "u32"],
});

/** Where the parts of a message lie in user memory. */
export interface Msghdr {
  name: number;
  nameLength: number;
  buffers: number;
  bufferCount: number;
  control: number;
  controlLength: number;
  flags: number;
}

/** The offsets of the fields that `recvmsg` writes back. */
export const MSGHDR_OUTPUTS = { nameLength: 8, controlLength: 40, flags: 48 } as const;

/** `struct msghdr`. */
export const MSGHDR: Layout<Msghdr> = new Layout<Msghdr>(56, {
  name: [0, "u64"],
  nameLength: [MSGHDR_OUTPUTS.nameLength, "i32"],
  buffers: [16, "u64"],
  bufferCount: [24, "u64"],
  control: [32, "u64"],
  controlLength: [MSGHDR_OUTPUTS.controlLength, "u64"],
  flags: [MSGHDR_OUTPUTS.flags, "i32"],
});

/** The size of `struct mmsghdr`: a `struct msghdr`, and then the bytes moved. */
export const MMSGHDR_SIZE = 64;

/** `struct cmsghdr`. Its data follows it, and counts in `length`. */
export const CMSGHDR: Layout<{ length: number; level: number; type: number }> = new Layout(16, {
  length: [0, "u64"],
  level: [8, "i32"],
  type: [12, "i32"],
});

/** The room that a control message takes with `size` bytes of data: C's `CMSG_SPACE`. */
export function controlSpace(size: number): number {
  return CMSGHDR.size + Math.ceil(size / 8) * 8;
}

/** One control message. It is not whole if its length is too small, or runs past the end. */
export interface ControlMessage {
  readonly level: number;
  readonly type: number;
  readonly data: Uint8Array;
  readonly isWhole: boolean;
}

/** The control messages in some bytes, up to the first that is not whole. */
export function* controlMessages(bytes: Uint8Array): Generator<ControlMessage> {
  for (let at = 0, isWhole = true; isWhole && at + CMSGHDR.size <= bytes.length;) {
    const { length, level, type } = CMSGHDR.decode(bytes, at);
    const data = bytes.subarray(at + CMSGHDR.size, at + length);
    isWhole = length === CMSGHDR.size + data.length;
    yield { level, type, data, isWhole };
    at += controlSpace(data.length);
  }
}

/** `struct timeval`. */
export const TIMEVAL: Layout<{ sec: number; usec: number }> = new Layout(16, {
  sec: [0, "i64"],
  usec: [8, "i64"],
});

/** `struct linger`. */
export const LINGER: Layout<{ isOn: number; seconds: number }> = new Layout(8, {
  isOn: [0, "i32"],
  seconds: [4, "i32"],
});

/** A lone `int`, such as a length or an option's value. */
export const INT: Layout<{ value: number }> = new Layout(4, { value: [0, "i32"] });
