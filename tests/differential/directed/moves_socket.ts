// Steps on sockets. Most of a sequence keeps to one type, so that its sockets can meet.
//
//   10, 11   a pair      12   bound to "a", and listening      13, 14   new, or accepted

import type { Dice } from "../dice.ts";
import { anyone, ended, flags, type Move, type Moves, one, repeat, woken } from "./moves.ts";

/** The types of socket. */
export const TYPES = ["SOCK_STREAM", "SOCK_DGRAM", "SOCK_SEQPACKET"];
/** The descriptors that the keeper's sockets have. */
export const SOCKETS = [10, 11, 12, 13];

/** The keeper makes these first, so all share them. */
export function sharedSockets(dice: Dice, type: string): string[] {
  return [
    `keeper socketpair_at 10 11 ${type}|${flags(dice, { SOCK_NONBLOCK: 30 })}`,
    `keeper socket_at 12 ${type}`,
    'keeper bind 12 "a"',
    `keeper listen 12 ${dice.pick([0, 0, 1, 5])}`,
    `keeper socket_at 13 ${type}`,
    ...dice.chance(30) ? [`keeper setsockopt ${dice.pick([11, 12])} SO_PASSCRED 1 4`] : [],
  ];
}

function socket(dice: Dice): number {
  return dice.pick([10, 10, 10, 11, 11, 11, 12, 12, 13, 13, 13, 14, 14]);
}

function name(dice: Dice): string {
  return `"${dice.pick(["a", "a", "a", "a", "b", "@a", "@a", "", ".", "none/a", "a/"])}"`;
}

function length(dice: Dice): number {
  return dice.pick([0, 1, 1, 5, 5, 20, 100]);
}

function sendFlags(dice: Dice): string {
  return flags(dice, { MSG_DONTWAIT: 30, MSG_NOSIGNAL: 30, MSG_EOR: 5, MSG_MORE: 5 });
}

/** Linux wakes only one of those who wait for a datagram, even if it only peeks. So none waits to. */
function receiveFlags(dice: Dice): string {
  return flags(dice, {
    "MSG_DONTWAIT": 50,
    "MSG_PEEK|MSG_DONTWAIT": 20,
    "MSG_TRUNC": 15,
    "MSG_WAITALL": 15,
    "MSG_CMSG_CLOEXEC": 15,
  });
}

function receive(dice: Dice, from: number, keep: number = -1): string {
  const control = dice.pick([0, 8, 16, 20, 24, 28, 32, 56, 64, 64, 64, 64]);
  return `recvmsg ${from} ${length(dice)} ${receiveFlags(dice)} ${control} ${keep}`;
}

/** When Linux collects sockets that only keep each other open is not fixed, so only pipes travel. */
function passPipe(dice: Dice): string[] {
  const [from, to] = dice.pick([[10, 11], [11, 10], [13, 14]]);
  const passed = dice.pick(["21 -1", "21 -1", "21 20 -1", "21 21 20", "21 39 -1", "-1"]);
  return [
    `${anyone(dice)} pipe_at 20 O_NONBLOCK`,
    `self send_rights ${from} ${length(dice)} MSG_DONTWAIT ${passed}`,
    "self close 21",
    `${anyone(dice)} ${receive(dice, to, dice.pick([-1, 21]))}`,
    `${anyone(dice)} read 20 1`,
  ];
}

/** A new pair's end goes through the old pair, and so in no circle. */
function passSocket(dice: Dice, type: string): string[] {
  return [
    `${anyone(dice)} socketpair_at 22 23 ${type}`,
    "self send_rights 10 1 MSG_DONTWAIT 23 -1",
    "self close 23",
    `self sendto 22 5 MSG_DONTWAIT`,
    `${anyone(dice)} ${receive(dice, 11, dice.pick([-1, 23]))}`,
    `self ${receive(dice, 23)}`,
    `${anyone(dice)} socket_state 22`,
  ];
}

/** One thread fills a pair that only its process has, and waits to send more. */
function sendToFull(dice: Dice, type: string): string[] {
  return [
    `${anyone(dice)} socketpair_at 24 25 ${type}`,
    "self thread",
    "self fill_socket 24",
    "self socket_state 24",
    dice.pick(["self sendto 24 5 0", "self write 24 5", "self ppoll 24 POLLOUT -1 NEVER"]),
    `newest ${dice.pick(["drain_socket 25", "close 25", "shutdown 25 SHUT_RD", "shutdown 24 1"])}`,
  ];
}

/** A pair that only one process has, so that closing an end is its last close. */
function closePeer(dice: Dice, type: string): string[] {
  const use = () =>
    dice.pick(["sendto 26 5 0", "recvfrom 26 9 MSG_DONTWAIT 110", "socket_state 26"]);
  return [
    `${anyone(dice)} socketpair_at 26 27 ${type}`,
    ...repeat(dice.below(3), () => `self sendto ${dice.pick([26, 27])} 5 0`),
    dice.pick(["self close 27", "self close 27", "self disconnect 27"]),
    ...repeat(3, () => `self ${use()}`),
  ];
}

function option(dice: Dice): string[] {
  const [name, value, size] = dice.pick<[string, number, number]>([
    ["SO_PASSCRED", dice.pick([0, 1, 1, 2]), 4],
    ["SO_PASSCRED", 1, dice.pick([3, 4, 8])],
    ["SO_RCVLOWAT", dice.pick([-1, 0, 4, 10]), 4],
    [dice.pick(["SO_RCVTIMEO", "SO_SNDTIMEO"]), dice.pick([-1, 0, 1000]), dice.pick([8, 16, 16])],
    ["SO_RCVBUF", dice.pick([0, 5000, 100000]), 4],
    ["SO_SNDBUF", dice.pick([100000, 200000]), 4],
    ["SO_LINGER", dice.pick([0, 7 * 2 ** 32 + 2]), dice.pick([4, 8])],
    [dice.pick(["SO_REUSEADDR", "SO_KEEPALIVE", "SO_TYPE", "SO_SNDLOWAT"]), dice.below(3), 4],
  ]);
  const target = socket(dice);
  return [`setsockopt ${target} ${name} ${value} ${size}`, `getsockopt ${target} ${name} 16`];
}

/** Sockets, mostly of one type. */
export function socketMoves(usualType: string): Moves {
  const type = (dice: Dice) => dice.chance(85) ? usualType : dice.pick(TYPES);
  const by = (calls: Move): Move => (dice) =>
    [calls(dice)].flat().map((step, index) => `${index ? "self" : anyone(dice)} ${step}`);
  const sendTo = (dice: Dice) => usualType === "SOCK_DGRAM" || dice.chance(20) ? name(dice) : 0;
  const created = (dice: Dice) => `${type(dice)}|${flags(dice, { SOCK_NONBLOCK: 40, 0x100: 3 })}`;
  const asked = ["SO_ERROR", "SO_ERROR", "SO_TYPE", "SO_ACCEPTCONN", "SO_DOMAIN", "SO_PROTOCOL"];
  return [
    [
      3,
      by((dice) => `socket_at ${dice.pick([13, 14])} ${created(dice)} ${dice.pick([0, 0, 1, 2])}`),
    ],
    [4, by((dice) => `bind ${socket(dice)} ${name(dice)}`)],
    [2, by((dice) => `listen ${socket(dice)} ${dice.pick([0, 1, -1])}`)],
    [4, by((dice) => `connect ${socket(dice)} ${name(dice)}`)],
    [5, by((dice) => [`socket_at 13 ${created(dice)}`, 'connect 13 "a"'])],
    [1, by((dice) => `disconnect ${socket(dice)}`)],
    [
      5,
      by((dice) => {
        const how = flags(dice, { SOCK_NONBLOCK: 30, SOCK_CLOEXEC: 30, 1: 3 });
        return `accept_at ${dice.chance(85) ? 12 : socket(dice)} 14 ${how}`;
      }),
    ],
    [9, by((dice) => `sendto ${socket(dice)} ${length(dice)} ${sendFlags(dice)}`)],
    [4, by((dice) => `sendto ${socket(dice)} ${length(dice)} ${sendFlags(dice)} ${sendTo(dice)}`)],
    [2, by((dice) => `write ${socket(dice)} ${length(dice)}`)],
    [1, by((dice) => `writev ${socket(dice)} ${length(dice)} 0 ${length(dice)}`)],
    [2, by((dice) => `sendmmsg ${socket(dice)} ${dice.pick([0, 2, 12])} ${sendFlags(dice)}`)],
    [2, by((dice) => `send_credentials ${socket(dice)} 3 pid:${one(dice, "own", "any")}`)],
    [9, by((dice) => receive(dice, socket(dice)))],
    [3, by((dice) => `recvfrom ${socket(dice)} ${length(dice)} ${receiveFlags(dice)} 110`)],
    [2, by((dice) => `read ${socket(dice)} ${length(dice)}`)],
    [1, by((dice) => `readv ${socket(dice)} ${length(dice)} 0 ${length(dice)}`)],
    [
      2,
      by((dice) => `recvmmsg ${socket(dice)} 3 ${dice.pick(["MSG_WAITFORONE", "MSG_DONTWAIT"])}`),
    ],
    [1, by((dice) => `shutdown ${socket(dice)} ${dice.below(4)}`)],
    [2, by((dice) => `close ${socket(dice)}`)],
    [7, by((dice) => `socket_state ${socket(dice)}`)],
    [2, by((dice) => `getsockopt ${socket(dice)} ${dice.pick(asked)} ${dice.pick([-1, 2, 4, 8])}`)],
    [4, by(option)],
    [
      1,
      by((dice) => dice.pick(['socket_unlink "a"', `socket_chmod "a" ${dice.pick([0, 0o200])}`])),
    ],
    [3, passPipe],
    [1, (dice) => passSocket(dice, type(dice))],
    [1, (dice) => sendToFull(dice, type(dice))],
    [2, (dice) => closePeer(dice, type(dice))],
  ];
}

/** What a run must meet. */
export const SOCKET_OUTCOMES = [
  ...ended("bind", "0", "EADDRINUSE", "EINVAL", "ENOENT"),
  ...ended("listen", "EINVAL", "EOPNOTSUPP"),
  ...ended("connect", "0", "EAGAIN", "ECONNREFUSED", "EISCONN", "EPROTOTYPE"),
  ...ended("sendto", "EPIPE", "ENOTCONN", "ECONNREFUSED", "EISCONN"),
  ...ended("recvfrom", "ECONNRESET"),
  ...ended(
    "recvmsg",
    "EAGAIN",
    "EINVAL",
    ".* passed=010600",
    ".* passed=0140777",
    ".* sender=t\\d",
  ),
  ...ended("recvmsg", ".* flags=0x8", ".* flags=0x20", ".*:automatic"),
  ...ended("recvmmsg", "[23]"),
  ...ended("send_rights", "EBADF"),
  ...woken("accept_at", "0"),
  ...woken("connect", "0"),
  ...woken("recvmsg", "[1-9]\\d*", "EINTR"),
  ...woken("(sendto|write)", "5", "EPIPE"),
  /caught SIGPIPE/,
];
