// What one socket has sent and another has yet to receive: a message, or a stretch of a stream.

import type { Ucred } from "../../abi/socket_structs.ts";
import type { Rights } from "./in_flight.ts";
import type { Socket } from "./socket.ts";

/** What a packet is charged in bytes. As in Linux, that much of its sender's buffer is taken too. */
export function packetCost(length: number): number {
  return 576 + Math.max(192, length);
}

/** A packet. `Socket.allocate` makes one and charges its `cost`, and `free` gives that back. */
export class Packet {
  readonly bytes: Uint8Array;
  readonly cost: number;
  /** How many of its bytes a stream has delivered. */
  consumed = 0;
  /** The open files that travel with it. */
  rights: Rights | undefined;
  credentials: Ucred | undefined;

  constructor(readonly sender: Socket, length: number) {
    this.bytes = new Uint8Array(length);
    this.cost = packetCost(length);
  }

  get unread(): Uint8Array {
    return this.bytes.subarray(this.consumed);
  }

  /** Gives up its files to a receiver. One that only peeks gets them too, but they also stay. */
  takeRights(peeks: boolean): Rights | undefined {
    const { rights } = this;
    if (peeks) return rights?.copy();
    this.rights = undefined;
    if (rights) rights.holder = undefined;
    return rights;
  }

  /** It has been received, or never will be. */
  free(): void {
    this.sender.reclaim(this);
    this.rights?.drop();
  }
}
