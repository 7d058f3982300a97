// `socket` and `socketpair`.

import {
  EAFNOSUPPORT,
  EINVAL,
  EMFILE,
  ENFILE,
  ENOMEM,
  EOPNOTSUPP,
  EPROTONOSUPPORT,
  ESOCKTNOSUPPORT,
} from "../../abi/errno.ts";
import { nameOf } from "../../abi/names.ts";
import {
  AF_UNIX,
  SOCK_CLOEXEC,
  SOCK_DGRAM,
  SOCK_NONBLOCK,
  SOCK_SEQPACKET,
  SOCK_STREAM,
} from "../../abi/socket.ts";
import { AF_NETLINK, AF_UNSPEC, SOCK_RAW } from "../../abi/socket_structs.ts";
import { freeDescriptor } from "../../kernel/fs/descriptors.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import { lack } from "../../kernel/traps/refusal.ts";
import { defineSyscall, type Syscall, touchesNothing } from "../../kernel/traps/syscall.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { DatagramSocket } from "./datagram_socket.ts";
import { identityOf, install, SOCKET_FLAGS } from "./descriptors.ts";
import { NetlinkSocket } from "./netlink_socket.ts";
import { SeqpacketSocket } from "./seqpacket_socket.ts";
import type { Socket } from "./socket.ts";
import type { Sockets } from "./sockets.ts";
import { StreamSocket } from "./stream_socket.ts";
import { UnixSocket } from "./unix_socket.ts";

/** The families that Linux has and a program is likely to ask for. */
const FAMILIES = { AF_UNIX, AF_INET: 2, AF_INET6: 10, AF_NETLINK, AF_PACKET: 17, AF_VSOCK: 40 };
const TYPES = { SOCK_STREAM, SOCK_DGRAM, SOCK_RAW, SOCK_SEQPACKET };
const TYPE_BITS = 0xf;
/** One more than Linux's highest family, and type. */
const AF_MAX = 46, SOCK_MAX = 11;

const UNIX_CLASSES: Readonly<Record<number, new (sockets: Sockets) => UnixSocket>> = {
  [SOCK_STREAM]: StreamSocket,
  [SOCK_DGRAM]: DatagramSocket,
  [SOCK_RAW]: DatagramSocket,
  [SOCK_SEQPACKET]: SeqpacketSocket,
};

const FLAGS = arg.flags("type", SOCKET_FLAGS);
const TYPE: arg.Argument = {
  ...FLAGS,
  format(word, space, next): string {
    const type = FLAGS.decode(word);
    const flags = type & ~TYPE_BITS ? `|${FLAGS.format(type & ~TYPE_BITS, space, next)}` : "";
    return nameOf(TYPES, type & TYPE_BITS) + flags;
  },
};
const ARGS = [arg.choice("family", FAMILIES), TYPE, arg.int("protocol")] as const;
const PAIR_ARGS = [...ARGS, arg.address("descriptors")] as const;
const TRANSIENT_ERRORS = [EMFILE, ENFILE, ENOMEM];

function hasUnknownFlags(type: number): boolean {
  return (type & ~(TYPE_BITS | SOCK_NONBLOCK | SOCK_CLOEXEC)) !== 0;
}

/** A new socket with no file yet, or a negated errno. */
function create(
  sockets: Sockets,
  thread: Thread,
  family: number,
  type: number,
  protocol: number,
): Socket | number {
  if (family < 0 || family >= AF_MAX) return -EAFNOSUPPORT;
  if (type >= SOCK_MAX) return -EINVAL;
  if (family === AF_UNSPEC) return -EAFNOSUPPORT;
  if (family === AF_NETLINK) {
    if (type !== SOCK_RAW && type !== SOCK_DGRAM) return -ESOCKTNOSUPPORT;
    if (protocol !== 0) return lack(thread, EPROTONOSUPPORT, "AF_NETLINK");
    return sockets.create(() => new NetlinkSocket(sockets, type)) ?? -ENOMEM;
  }
  if (family !== AF_UNIX) {
    const name = nameOf(FAMILIES, family);
    return lack(thread, EAFNOSUPPORT, name in FAMILIES ? name : `address family ${name}`);
  }
  if (protocol !== 0 && protocol !== AF_UNIX) return -EPROTONOSUPPORT;
  if (!UNIX_CLASSES[type]) return -ESOCKTNOSUPPORT;
  return sockets.create(() => new UNIX_CLASSES[type](sockets)) ?? -ENOMEM;
}

/** `socket`: a socket with no name and no peer. */
export function socket(sockets: Sockets): Syscall {
  return defineSyscall<[number, number, number]>({
    name: "socket",
    args: ARGS,
    transientErrors: TRANSIENT_ERRORS,
    unsupported:
      "Families other than `AF_UNIX`: `EAFNOSUPPORT`. An `AF_NETLINK` socket can only receive what `mq_notify` sends.",
    touches: touchesNothing,
    handler(thread, family, type, protocol): number {
      if (hasUnknownFlags(type)) return -EINVAL;
      const made = create(sockets, thread, family, type & TYPE_BITS, protocol);
      return typeof made === "number" ? made : install(thread, made, type & ~TYPE_BITS);
    },
  });
}

/** `socketpair`: two sockets with no names, each the other's peer. */
export function socketpair(sockets: Sockets): Syscall {
  return defineSyscall<[number, number, number, number]>({
    name: "socketpair",
    args: PAIR_ARGS,
    transientErrors: TRANSIENT_ERRORS,
    unsupported: "Families other than `AF_UNIX`: `EAFNOSUPPORT`.",
    touches: touchesNothing,
    handler(thread, family, type, protocol, address): number {
      if (hasUnknownFlags(type)) return -EINVAL;
      const first = freeDescriptor(thread);
      const second = first < 0 ? first : freeDescriptor(thread, first + 1);
      if (second < 0) return second;
      const numbers = new Uint8Array(Int32Array.of(first, second).buffer);
      const error = copyOut(thread.space, address, numbers);
      if (error) return error;

      const openEnd = (): UnixSocket | number => {
        const end = create(sockets, thread, family, type & TYPE_BITS, protocol);
        if (typeof end === "number") return end;
        if (end instanceof UnixSocket) {
          const descriptor = install(thread, end, type & ~TYPE_BITS);
          return descriptor < 0 ? descriptor : end;
        }
        end.close();
        return -EOPNOTSUPP;
      };
      const one = openEnd();
      if (typeof one === "number") return one;
      const other = openEnd();
      if (typeof other === "number") {
        thread.files.close(first);
        return other;
      }
      one.join(other, identityOf(thread));
      other.join(one, identityOf(thread));
      return 0;
    },
  });
}
