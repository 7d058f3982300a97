// A stream has no messages: a write may take only the first bytes, and a read may give only those.

import { AF_UNIX, EINTR, SOCK_STREAM, type Sys } from "kernlet";
import { type Task, withPage } from "./kit.ts";

const MESSAGE = 0x1122_3344;
const SIZE = 4;

/** Reads or writes the bytes at an address. It gives 0, or 1 if it cannot. */
type Transfer = (sys: Sys, call: "read" | "write", socket: number, address: number) => Task;

/** Sends a number to itself. */
function echo(sys: Sys, send: Transfer, receive: Transfer): Task {
  return withPage(sys, function* (page) {
    const ends: number[] = [];
    if ((yield* sys.socketpair(AF_UNIX, SOCK_STREAM, 0, ends)) === -1) return 1;
    yield* sys.store32(page, MESSAGE);
    if (yield* send(sys, "write", ends[0], page)) return 1;
    if (yield* receive(sys, "read", ends[1], page + SIZE)) return 1;
    if ((yield* sys.load32(page + SIZE)) !== MESSAGE) throw new Error("the message is damaged");
    return 0;
  });
}

/** Takes any success for the whole. */
const once: Transfer = function* (sys, call, socket, address) {
  return (yield* sys[call](socket, address, SIZE)) === -1 ? 1 : 0;
};

/** Goes on from where the last call stopped. */
const whole: Transfer = function* (sys, call, socket, address) {
  for (let done = 0; done < SIZE;) {
    const moved = yield* sys[call](socket, address + done, SIZE - done);
    if (moved > 0) done += moved;
    else if (moved === 0 || sys.errno !== EINTR) return 1;
  }
  return 0;
};

function* fixed(sys: Sys): Task {
  return yield* echo(sys, whole, whole);
}

/** The reader uses half a number. */
export const shortRead = {
  *buggy(sys: Sys): Task {
    return yield* echo(sys, whole, once);
  },
  fixed,
};

/** The reader waits for a half that is never sent. */
export const shortWrite = {
  *buggy(sys: Sys): Task {
    return yield* echo(sys, once, whole);
  },
  fixed,
};
