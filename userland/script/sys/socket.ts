import { PAGE_SIZE } from "../../../abi/mman.ts";
import { SO_PEERCRED, SO_RCVTIMEO, SO_SNDTIMEO } from "../../../abi/socket.ts";
import { INT, MAX_ADDRESS_SIZE, TIMEVAL, UCRED, type Ucred } from "../../../abi/socket_structs.ts";
import type { SyscallName } from "../../../abi/syscall_numbers.ts";
import { toBytes } from "../../../abi/text.ts";
import type { Operation, Steps } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input, inputBytes, output, outputEnds, type Pointee } from "./pointee.ts";
import {
  filledName,
  givenAddress,
  type IncomingMessage,
  inputMessage,
  type OutgoingMessage,
  outputMessage,
} from "./socket_message.ts";

/**
 * `AF_UNIX` sockets. A socket's name is a path, or an abstract name that starts with `"\0"`.
 *
 * @internal
 */
export class SocketSys extends BaseSys {
  /** A descriptor for a new socket. `SOCK_NONBLOCK` and `SOCK_CLOEXEC` can be added to its type. */
  socket(family: number, type: number, protocol: number = 0): Operation<number> {
    return this.syscall("socket", family, type, protocol);
  }

  /** Makes two connected sockets, and fills `ends` with their descriptors. */
  socketpair(family: number, type: number, protocol: number, ends: number[]): Operation<number> {
    return this.call("socketpair", family, type, protocol, outputEnds(ends));
  }

  /** Gives a socket a name. For the empty string, the kernel picks an abstract one. */
  bind(descriptor: number, name: string): Operation<number> {
    const address = givenAddress(name);
    return this.call("bind", descriptor, inputBytes(address), address.length);
  }

  /** Lets others connect to a socket that has a name. */
  listen(descriptor: number, backlog: number = 128): Operation<number> {
    return this.syscall("listen", descriptor, backlog);
  }

  /** Waits for a connection, and returns its descriptor. The flags are those of `accept4`. */
  accept(descriptor: number, flags: number = 0): Operation<number> {
    return this.syscall("accept4", descriptor, 0, 0, flags);
  }

  /** Connects to the socket with a name. */
  connect(descriptor: number, name: string): Operation<number> {
    const address = givenAddress(name);
    return this.call("connect", descriptor, inputBytes(address), address.length);
  }

  /** A socket's name, or the empty string if it has none. */
  getsockname(descriptor: number): Operation<string | -1> {
    return this.steps(() => this.socketNameSteps("getsockname", descriptor));
  }

  /** The name of its peer, or the empty string. */
  getpeername(descriptor: number): Operation<string | -1> {
    return this.steps(() => this.socketNameSteps("getpeername", descriptor));
  }

  private *socketNameSteps(call: SyscallName, descriptor: number): Steps<string | -1> {
    let address: Uint8Array = new Uint8Array();
    const length = { value: MAX_ADDRESS_SIZE };
    const buffer: Pointee = { size: MAX_ADDRESS_SIZE, receive: (bytes) => address = bytes };
    const result = yield* this.call(call, descriptor, buffer, inAndOut(length));
    return result < 0 ? -1 : filledName(address, length.value);
  }

  /** Sends to the peer in one call, and returns how many bytes. */
  send(descriptor: number, data: string | Uint8Array, flags: number = 0): Operation<number> {
    const bytes = toBytes(data);
    return this.call("sendto", descriptor, inputBytes(bytes), bytes.length, flags, 0, 0);
  }

  /** Sends a message, which can carry descriptors. Returns how many bytes. */
  sendmsg(descriptor: number, message: OutgoingMessage, flags: number = 0): Operation<number> {
    return this.call("sendmsg", descriptor, inputMessage(message), flags);
  }

  /** Receives up to `size` bytes, and what came with them, into an object. Returns how many. */
  recvmsg(
    descriptor: number,
    message: Partial<IncomingMessage>,
    size: number = PAGE_SIZE,
    flags: number = 0,
  ): Operation<number> {
    return this.call("recvmsg", descriptor, outputMessage(message, size), flags);
  }

  /** Ends receiving, sending or both. */
  shutdown(descriptor: number, how: number): Operation<number> {
    return this.syscall("shutdown", descriptor, how);
  }

  /** Fills `target`: `pid`, `uid` and `gid` for `SO_PEERCRED`; `sec` and `usec` for a timeout; else `value`. */
  getsockopt(
    descriptor: number,
    level: number,
    option: number,
    target: Partial<Ucred & { sec: number; usec: number; value: number }>,
  ): Operation<number> {
    const value = option === SO_PEERCRED
      ? output(UCRED, target)
      : option === SO_RCVTIMEO || option === SO_SNDTIMEO
      ? output(TIMEVAL, target)
      : output(INT, target);
    const size = inAndOut({ value: typeof value === "object" ? value.size : 0 });
    return this.call("getsockopt", descriptor, level, option, value, size);
  }

  /** Sets an option to a number, or a timeout to a time. A time of zero means for ever. */
  setsockopt(
    descriptor: number,
    level: number,
    option: number,
    value: number | { sec: number; usec: number },
  ): Operation<number> {
    const [pointee, size] = typeof value === "number"
      ? [input(INT, { value }), INT.size]
      : [input(TIMEVAL, value), TIMEVAL.size];
    return this.call("setsockopt", descriptor, level, option, pointee, size);
  }
}

/** A length that the call reads, and then replaces. */
function inAndOut(length: { value: number }): Pointee {
  return {
    ...inputBytes(INT.encode(length)),
    receive: (bytes) => length.value = INT.decode(bytes).value,
  };
}
