// The names of sockets. A path is a file of its own, which outlives the socket and must be
// unlinked. An abstract name starts with a NUL, is in no folder, and goes with its socket.

import {
  EACCES,
  EADDRINUSE,
  ECONNREFUSED,
  EEXIST,
  EINVAL,
  ENOSPC,
  EPROTOTYPE,
} from "../../abi/errno.ts";
import { AT_FDCWD, W_OK } from "../../abi/fcntl.ts";
import { familyOf, nameIn } from "../../abi/socket_address.ts";
import type { Inode } from "../../kernel/fs/inode.ts";
import { SocketNode } from "../../kernel/fs/links.ts";
import { createIn, vacancy } from "../../kernel/fs/new_name.ts";
import { checkCreatable, findInode } from "../../kernel/fs/path.ts";
import type { Thread } from "../../kernel/process/thread.ts";
import { refuse } from "../../kernel/traps/refusal.ts";
import { ADDRESSES, type Sockets, UNCONNECTED } from "./sockets.ts";
import type { UnixSocket } from "./unix_socket.ts";

/** Automatic names are five hexadecimal digits. */
const AUTOMATIC_NAMES = 16 ** 5;

/** Each type of socket has abstract names of its own. */
function abstractKey(type: number, name: string): string {
  return `${type}${name}`;
}

function register(socket: UnixSocket, name: string, key: Inode | string): number {
  socket.sockets.kernel.footprint?.writes(ADDRESSES);
  socket.sockets.bound.set(key, socket);
  socket.name = name;
  socket.key = key;
  return 0;
}

/** Gives a socket a name. Returns 0 or a negated errno. */
export function bindTo(thread: Thread, socket: UnixSocket, name: string): number {
  if (name.startsWith("\0")) {
    if (socket.name !== undefined) return -EINVAL;
    const key = abstractKey(socket.type, name);
    thread.kernel.footprint?.reads(ADDRESSES);
    return socket.sockets.bound.has(key) ? -EADDRINUSE : register(socket, name, key);
  }
  const place = vacancy(thread, AT_FDCWD, name, false);
  if (place === -EEXIST) {
    return refuse(
      thread,
      EADDRINUSE,
      "the path exists; a socket's file stays until it is unlinked",
    );
  }
  if (typeof place === "number") return place;
  if (socket.name !== undefined) return checkCreatable(place.folder, thread.credentials) || -EINVAL;
  // The socket's own mode is the file's, so `fchmod` before `bind` leaves no moment unprotected.
  const node = createIn(thread, place, socket.file!.inode.mode, (made) => new SocketNode(made));
  return typeof node === "number" ? node : register(socket, name, node);
}

/** Gives a socket a free abstract name, unless it has a name. Returns 0 or a negated errno. */
export function autobind(socket: UnixSocket): number {
  if (socket.name !== undefined) return 0;
  const { sockets, type } = socket;
  for (let tries = 0; tries < AUTOMATIC_NAMES; tries++) {
    const number = sockets.nextAutomaticName++ % AUTOMATIC_NAMES;
    const name = `\0${number.toString(16).padStart(5, "0")}`;
    const key = abstractKey(type, name);
    if (!sockets.bound.has(key)) return register(socket, name, key);
  }
  return -ENOSPC;
}

/** Under `SO_PASSCRED`, a socket gets a name when it connects or sends a message. */
export function autobindIfAsked(socket: UnixSocket): number {
  return socket.options.passesCredentials ? autobind(socket) : 0;
}

/** An address that a call connects or sends to. Its socket is looked up afresh each time. */
export class Destination {
  readonly family: number | undefined;
  readonly #name: string | undefined;

  constructor(
    private readonly thread: Thread,
    private readonly sockets: Sockets,
    address: Uint8Array,
  ) {
    this.family = familyOf(address);
    this.#name = nameIn(address);
  }

  /** 0 if it is a well-formed `AF_UNIX` address, or else a negated errno. */
  get error(): number {
    return this.#name === undefined ? -EINVAL : 0;
  }

  /** The socket that is bound there, which must be of the given type; or a negated errno. */
  find(type: number): UnixSocket | number {
    const { thread, sockets: { bound, kernel } } = this;
    const name = this.#name!;
    kernel.footprint?.writes(UNCONNECTED);
    kernel.footprint?.reads(ADDRESSES);
    if (name.startsWith("\0")) return bound.get(abstractKey(type, name)) ?? -ECONNREFUSED;
    const node = findInode(thread, AT_FDCWD, name);
    if (typeof node === "number") return node;
    if (!node.allows(thread.credentials, W_OK)) {
      return this.refuse(EACCES, "the socket's file is not writable for the caller");
    }
    const socket = bound.get(node);
    if (!socket) return this.refuse(ECONNREFUSED, "no open socket is bound to that file");
    if (socket.type !== type) return -EPROTOTYPE;
    node.markAccessed(kernel.fs.now);
    return socket;
  }

  /** Fails the call, with a reason for the report. */
  refuse(errno: number, reason: string): number {
    return refuse(this.thread, errno, reason);
  }
}
