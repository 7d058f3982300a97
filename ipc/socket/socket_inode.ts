// A socket as a file: what `read`, `write`, `ppoll` and `close` see of it.

import { ENOTTY } from "../../abi/errno.ts";
import { O_ASYNC, S_IFSOCK } from "../../abi/fcntl.ts";
import { SOCK_STREAM } from "../../abi/socket.ts";
import { INT } from "../../abi/socket_structs.ts";
import type { Stat } from "../../abi/structs.ts";
import {
  type Attributes,
  type FileUse,
  Inode,
  type InodeKind,
  SOCKFS,
  type Transfer,
} from "../../kernel/fs/inode.ts";
import type { Readiness } from "../../kernel/fs/readiness.ts";
import type { Direction } from "../../kernel/fs/transfer.ts";
import type { Footprint, Gate } from "../../kernel/scheduling/footprint.ts";
import { type Blocking, resultOf } from "../../kernel/scheduling/wait.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { ConnectionSocket } from "./connection_socket.ts";
import type { Incoming, Outgoing, Socket } from "./socket.ts";
import { gateOfSocket, touchSocket } from "./touches.ts";

const SOCKET: InodeKind = {
  type: S_IFSOCK,
  fileSystem: SOCKFS,
  isStream: true,
  specialFlags: O_ASYNC,
};
/** The `ioctl` that asks how much of the send buffer is taken. */
const SIOCOUTQ = 0x5411;

/** The inode of an open socket. The file that `bind` makes is another, which only has a name. */
export class SocketInode extends Inode {
  override readonly readiness: Readiness;

  constructor(readonly socket: Socket, attributes: Attributes) {
    super(SOCKET, attributes);
    this.readiness = socket.readiness;
  }

  override get hasRecords(): boolean {
    return this.socket.type !== SOCK_STREAM;
  }

  override shortCount(direction: Direction, moved: number): number | undefined {
    const least = direction === "read" ? this.socket.options.lowWater : 1;
    return this.hasRecords || moved <= least ? undefined : Math.max(least, moved >> 1);
  }

  override touches(footprint: Footprint, use: FileUse): void {
    touchSocket(footprint, this.socket, use);
  }

  override gate(length: number): Gate | undefined {
    return gateOfSocket(this.socket, length);
  }

  override causes(): object[] {
    const { socket } = this;
    const first = socket.queue[0] ??
      (socket instanceof ConnectionSocket ? socket.backlog?.[0] : undefined);
    return [...first ? [first] : [], ...socket.receivesNoMore ? [socket.hangUp] : []];
  }

  override closeChannel(): object | undefined {
    const peer = this.socket instanceof ConnectionSocket ? this.socket.peer : undefined;
    return peer?.receivesNoMore ? undefined : peer?.hangUp;
  }

  override *read({ file: { nonblocking }, buffer }: Transfer): Blocking {
    if (buffer.remaining === 0) return 0;
    const incoming: Incoming = { buffer, nonblocking, flags: 0 };
    const result = yield* resultOf(this.socket.receive(incoming));
    incoming.rights?.drop();
    return result;
  }

  override *write(transfer: Transfer): Blocking {
    const { file: { nonblocking }, buffer, caller } = transfer;
    const outgoing: Outgoing = { caller, buffer, nonblocking };
    const result = yield* resultOf(this.socket.send(outgoing));
    if (outgoing.isBroken) transfer.isBroken = true;
    return result;
  }

  override poll(): number {
    return this.socket.poll();
  }

  override unread(): number {
    return this.socket.unread();
  }

  override control(request: number, space: AddressSpace, argument: number): number {
    if (request !== SIOCOUTQ) return -ENOTTY;
    return copyOut(space, argument, INT.encode({ value: this.socket.bytesInTransit }));
  }

  override closed(): void {
    this.socket.close();
  }

  override stat(): Partial<Stat> {
    return { ...super.stat(), nlink: 1 };
  }
}
