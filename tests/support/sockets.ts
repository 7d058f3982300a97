// What the tests of sockets share.

import { assert } from "@std/assert";
import { AF_UNIX, SOCK_STREAM, type Sys } from "kernlet";
import { type Helper, succeeds } from "./scenario.ts";

/** Two connected sockets. */
export function* pair(sys: Sys, type: number = SOCK_STREAM): Helper<number[]> {
  const ends: number[] = [];
  yield* succeeds(sys, sys.socketpair(AF_UNIX, type, 0, ends));
  return ends;
}

/** A new socket with a name. */
export function* bound(sys: Sys, name: string, type: number = SOCK_STREAM): Helper<number> {
  const socket = yield* sys.socket(AF_UNIX, type);
  yield* succeeds(sys, sys.bind(socket, name));
  return socket;
}

/** A new socket that is connected to a name. */
export function* connected(sys: Sys, name: string, type: number = SOCK_STREAM): Helper<number> {
  const socket = yield* sys.socket(AF_UNIX, type);
  yield* succeeds(sys, sys.connect(socket, name));
  return socket;
}

/** Receives a message, which must be there or come. */
export function* received(sys: Sys, socket: number, size = 100, flags = 0) {
  const message = { text: "", from: "", descriptors: [] as number[], flags: 0 };
  assert((yield* sys.recvmsg(socket, message, size, flags)) >= 0, `errno ${sys.errno}`);
  return message;
}
