// What all the sockets of a machine share: their names, their limits and the files in flight.

import type { FileSystem } from "../../kernel/fs/file_system.ts";
import type { Inode, InodeServices } from "../../kernel/fs/inode.ts";
import type { Limits } from "../../kernel/limits.ts";
import { MAX_INT } from "../id_table.ts";
import { InFlight } from "./in_flight.ts";
import type { Socket } from "./socket.ts";
import type { UnixSocket } from "./unix_socket.ts";

/** What a socket is charged in bytes, beside its inode. A connection has one before `accept`. */
const SOCKET_COST = 1024;
/** The smallest send and receive buffers. */
export const MIN_SEND_BUFFER = 4608, MIN_RECEIVE_BUFFER = 2304;

/** How a footprint knows the sockets that have no connection. */
export const UNCONNECTED = "unconnected sockets";
/** How it knows which socket each address leads to. */
export const ADDRESSES = "socket addresses";

/** The range of each limit. */
export const SOCKET_RANGES = {
  somaxconn: [0, MAX_INT],
  wmem_default: [MIN_SEND_BUFFER, MAX_INT],
  wmem_max: [MIN_SEND_BUFFER, MAX_INT],
  rmem_default: [MIN_RECEIVE_BUFFER, MAX_INT],
  rmem_max: [MIN_RECEIVE_BUFFER, MAX_INT],
  max_dgram_qlen: [0, MAX_INT],
} as const;

const DEFAULT_LIMITS = {
  somaxconn: 4096,
  wmem_default: 212_992,
  wmem_max: 4 * 2 ** 20,
  rmem_default: 212_992,
  rmem_max: 4 * 2 ** 20,
  max_dgram_qlen: 10,
};

/** All the sockets of a machine. */
export class Sockets {
  /** Those that have not been closed. */
  readonly open: Set<Socket> = new Set();
  /** Those that are bound, by `Binding.key`. */
  readonly bound: Map<Inode | string, UnixSocket> = new Map();
  readonly inFlight: InFlight;
  readonly limits: Record<keyof typeof SOCKET_RANGES, number>;
  /** Where the search for a free automatic name goes on. */
  nextAutomaticName = 0;

  constructor(readonly kernel: InodeServices & { readonly fs: FileSystem }, limits: Limits) {
    this.inFlight = new InFlight(kernel);
    this.limits = limits.declareAll(DEFAULT_LIMITS, SOCKET_RANGES);
  }

  /** Makes a socket, or gives `undefined` when there is no room for one. */
  create<T extends Socket>(make: () => T): T | undefined {
    if (!this.kernel.memory.charge(SOCKET_COST)) return undefined;
    const socket = make();
    this.open.add(socket);
    return socket;
  }

  /** Forgets a socket that has been closed. */
  remove(socket: Socket): void {
    this.open.delete(socket);
    this.kernel.memory.refund(SOCKET_COST);
    this.inFlight.collectGarbage();
  }
}
