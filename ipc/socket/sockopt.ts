// `getsockopt` and `setsockopt`, over one table of options.

import { EDOM, EINVAL, ENOPROTOOPT, EOPNOTSUPP, EPERM } from "../../abi/errno.ts";
import type { Layout } from "../../abi/layout.ts";
import { nameOf } from "../../abi/names.ts";
import {
  SO_ACCEPTCONN,
  SO_ERROR,
  SO_PASSCRED,
  SO_PEERCRED,
  SO_RCVBUF,
  SO_RCVLOWAT,
  SO_RCVTIMEO,
  SO_SNDBUF,
  SO_SNDTIMEO,
  SO_TYPE,
  SOL_SOCKET,
} from "../../abi/socket.ts";
import { INT, LINGER, TIMEVAL, UCRED } from "../../abi/socket_structs.ts";
import { isRoot } from "../../kernel/process/credentials.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { toNanoseconds, toTimespec } from "../../kernel/time/timespec.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { lack } from "../../kernel/traps/refusal.ts";
import { defineSyscall, type Syscall } from "../../kernel/traps/syscall.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { MAX_INT } from "../id_table.ts";
import { ConnectionSocket } from "./connection_socket.ts";
import { holdUnixSocket, touchSetup } from "./descriptors.ts";
import { CAN_SEND } from "./socket.ts";
import { MIN_RECEIVE_BUFFER, MIN_SEND_BUFFER } from "./sockets.ts";
import type { UnixSocket } from "./unix_socket.ts";

/** Those that Linux keeps for any socket, although they change nothing in an `AF_UNIX` one. */
const NETWORK_SWITCHES = {
  SO_REUSEADDR: 2,
  SO_DONTROUTE: 5,
  SO_BROADCAST: 6,
  SO_KEEPALIVE: 9,
  SO_OOBINLINE: 10,
};
/** Those that Linux has and kernlet lacks, and that a program is likely to try. */
const MISSING = {
  SO_DEBUG: 1,
  SO_PRIORITY: 12,
  SO_TIMESTAMP: 29,
  SO_PEERSEC: 31,
  SO_PASSSEC: 34,
  SO_TIMESTAMPNS: 35,
  SO_PEEK_OFF: 42,
  SO_PEERGROUPS: 59,
  SO_PASSPIDFD: 76,
  SO_PEERPIDFD: 77,
  SO_PASSRIGHTS: 83,
};
const NAMES = {
  ...NETWORK_SWITCHES,
  ...MISSING,
  SO_TYPE,
  SO_ERROR,
  SO_SNDBUF,
  SO_RCVBUF,
  SO_LINGER: 13,
  SO_REUSEPORT: 15,
  SO_PASSCRED,
  SO_PEERCRED,
  SO_RCVLOWAT,
  SO_SNDLOWAT: 19,
  SO_RCVTIMEO,
  SO_SNDTIMEO,
  SO_ACCEPTCONN,
  SO_SNDBUFFORCE: 32,
  SO_RCVBUFFORCE: 33,
  SO_PROTOCOL: 38,
  SO_DOMAIN: 39,
  SO_RCVTIMEO_NEW: 66,
  SO_SNDTIMEO_NEW: 67,
};

/** A value that is being set. Every option has at least an `int`. */
interface Setting {
  readonly value: number;
  readonly byRoot: boolean;
  /** The value as a struct, or a negated errno. */
  as<T extends Record<keyof T, number>>(layout: Layout<T>): T | number;
}

interface Option {
  get?(socket: UnixSocket): number | boolean | Uint8Array;
  /** May return a negated errno. */
  set?(socket: UnixSocket, setting: Setting): number | void;
}

/** As in Linux, a buffer gets twice the size that is asked for, to allow for the packets' cost. */
function resizeSendBuffer(socket: UnixSocket, size: number): void {
  socket.options.sendBuffer = Math.max(MIN_SEND_BUFFER, Math.min(size, MAX_INT >> 1) * 2);
  if (socket.hasRoom) socket.changed(CAN_SEND);
}

function resizeReceiveBuffer({ options }: UnixSocket, size: number): void {
  options.receiveBuffer = Math.max(MIN_RECEIVE_BUFFER, Math.min(size, MAX_INT >> 1) * 2);
}

/** A time of zero means for ever, and a negative one means no wait at all. */
function timeoutOption(field: "sendTimeout" | "receiveTimeout"): Option {
  return {
    get({ options }): Uint8Array {
      const { sec, nsec } = toTimespec(options[field] === Infinity ? 0 : options[field]);
      return TIMEVAL.encode({ sec, usec: nsec / 1000 });
    },
    set({ options }, setting): number | void {
      const time = setting.as(TIMEVAL);
      if (typeof time === "number") return time;
      if (time.usec < 0 || time.usec >= 1e6) return -EDOM;
      options[field] = time.sec < 0 ? 0 : toNanoseconds(time.sec, time.usec * 1000) || Infinity;
    },
  };
}

function networkSwitch(option: number): Option {
  const bit = 1 << option;
  return {
    get: ({ options }) => (options.networkSwitches & bit) !== 0,
    set({ options }, { value }): void {
      options.networkSwitches = (options.networkSwitches & ~bit) | (value ? bit : 0);
    },
  };
}

const OPTIONS: Readonly<Record<number, Option | undefined>> = {
  ...Object.fromEntries(Object.values(NETWORK_SWITCHES).map((one) => [one, networkSwitch(one)])),
  [SO_TYPE]: { get: ({ type }) => type },
  [NAMES.SO_DOMAIN]: { get: ({ family }) => family },
  [NAMES.SO_PROTOCOL]: { get: () => 0 },
  [SO_ERROR]: { get: (socket) => -socket.takeError() },
  [SO_ACCEPTCONN]: { get: (socket) => socket instanceof ConnectionSocket && !!socket.backlog },
  [SO_PEERCRED]: { get: ({ peerCredentials }) => UCRED.encode(peerCredentials) },
  [SO_PASSCRED]: {
    get: ({ options }) => options.passesCredentials,
    set: ({ options }, { value }) => void (options.passesCredentials = value !== 0),
  },
  [SO_SNDBUF]: {
    get: ({ options }) => options.sendBuffer,
    set: (socket, { value }) =>
      resizeSendBuffer(socket, Math.min(value >>> 0, socket.sockets.limits.wmem_max)),
  },
  [SO_RCVBUF]: {
    get: ({ options }) => options.receiveBuffer,
    set: (socket, { value }) =>
      resizeReceiveBuffer(socket, Math.min(value >>> 0, socket.sockets.limits.rmem_max)),
  },
  [NAMES.SO_SNDBUFFORCE]: {
    set: (socket, { value, byRoot }) => byRoot ? resizeSendBuffer(socket, value) : -EPERM,
  },
  [NAMES.SO_RCVBUFFORCE]: {
    set: (socket, { value, byRoot }) => byRoot ? resizeReceiveBuffer(socket, value) : -EPERM,
  },
  [SO_RCVLOWAT]: {
    get: ({ options }) => options.lowWater,
    set: ({ options }, { value }) => void (options.lowWater = value < 0 ? MAX_INT : value || 1),
  },
  [NAMES.SO_SNDLOWAT]: { get: () => 1 },
  [SO_RCVTIMEO]: timeoutOption("receiveTimeout"),
  [SO_SNDTIMEO]: timeoutOption("sendTimeout"),
  [NAMES.SO_RCVTIMEO_NEW]: timeoutOption("receiveTimeout"),
  [NAMES.SO_SNDTIMEO_NEW]: timeoutOption("sendTimeout"),
  [NAMES.SO_REUSEPORT]: { get: () => 0, set: (_socket, { value }) => value ? -EOPNOTSUPP : 0 },
  [NAMES.SO_LINGER]: {
    get: ({ options }) => LINGER.encode(options.linger),
    set({ options }, setting): number | void {
      const linger = setting.as(LINGER);
      if (typeof linger === "number") return linger;
      options.linger = linger.isOn ? { ...linger, isOn: 1 } : { ...options.linger, isOn: 0 };
    },
  },
};

function refuseOption(thread: Thread, option: number): number {
  const name = nameOf(MISSING, option);
  return name in MISSING ? lack(thread, ENOPROTOOPT, name) : -ENOPROTOOPT;
}

const ARGS = [
  arg.int("descriptor"),
  arg.choice("level", { SOL_SOCKET }),
  arg.choice("option", NAMES),
  arg.address("pointer"),
] as const;
const unsupported =
  "Options for timestamps, filters, security labels, pidfds and devices, and `SO_DEBUG`, `SO_PRIORITY`, `SO_PEEK_OFF`, `SO_PEERGROUPS` and `SO_PASSRIGHTS`: `ENOPROTOOPT`.";

const getsockopt = defineSyscall({
  name: "getsockopt",
  args: [...ARGS, arg.address("sizePointer")],
  unsupported,
  touches: touchSetup,
  handler(thread, descriptor, level, option, pointer, sizePointer): number {
    const { space } = thread;
    const socket = holdUnixSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    if (level !== SOL_SOCKET) return -EOPNOTSUPP;
    const room = readStruct(space, sizePointer, INT);
    if (typeof room === "number") return room;
    if (room.value < 0) return -EINVAL;
    const value = OPTIONS[option]?.get?.(socket);
    if (value === undefined) return refuseOption(thread, option);
    const whole = value instanceof Uint8Array ? value : INT.encode({ value: Number(value) });
    const bytes = whole.subarray(0, room.value);
    return copyOut(space, pointer, bytes) ||
      copyOut(space, sizePointer, INT.encode({ value: bytes.length }));
  },
});

const setsockopt = defineSyscall({
  name: "setsockopt",
  args: [...ARGS, arg.int("size")],
  unsupported,
  touches: touchSetup,
  handler(thread, descriptor, level, option, pointer, size): number {
    const socket = holdUnixSocket(thread, descriptor);
    if (typeof socket === "number") return socket;
    // Another process that waits in a read would not heed a new timeout. The caller is two users.
    if (socket.file!.users > 2) thread.kernel.footprint?.writes("waiters");
    if (size < 0) return -EINVAL;
    if (level !== SOL_SOCKET) return -EOPNOTSUPP;
    const as: Setting["as"] = (layout) =>
      size < layout.size ? -EINVAL : readStruct(thread.space, pointer, layout);
    const int = as(INT);
    if (typeof int === "number") return int;
    const set = OPTIONS[option]?.set;
    if (!set) return refuseOption(thread, option);
    return set(socket, { value: int.value, byRoot: isRoot(thread.credentials), as }) ?? 0;
  },
});

/** The calls on options. */
export const optionSyscalls: readonly Syscall[] = [getsockopt, setsockopt];
