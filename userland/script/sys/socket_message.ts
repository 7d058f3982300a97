// How `sendmsg` and `recvmsg` lay a script's message out on its stack, as one block:
//
//   struct msghdr | struct iovec | address | control messages | data

import { SOL_SOCKET } from "../../../abi/socket.ts";
import { addressOf, nameIn } from "../../../abi/socket_address.ts";
import {
  CMSGHDR,
  controlMessages,
  controlSpace,
  INT,
  MAX_ADDRESS_SIZE,
  MSGHDR,
  SCM_CREDENTIALS,
  SCM_MAX_FD,
  SCM_RIGHTS,
  UCRED,
  type Ucred,
  UNIX_ADDRESS_SIZE,
} from "../../../abi/socket_structs.ts";
import { IOVEC } from "../../../abi/structs.ts";
import { toBytes, toText } from "../../../abi/text.ts";
import { allWhole, type Pointee } from "./pointee.ts";

/** What `sendmsg` sends. */
export interface OutgoingMessage {
  /** Its contents. On a stream, descriptors need at least one byte to travel with. */
  text: string | Uint8Array;
  /** The name of the datagram socket to send to, if that is not the peer. */
  to?: string;
  /** Descriptors whose open files the receiver gets: `SCM_RIGHTS`. */
  descriptors?: readonly number[];
  /** Whom to say it is from: `SCM_CREDENTIALS`. Only root may name another. */
  credentials?: Ucred;
}

/** What `recvmsg` fills in. */
export interface IncomingMessage {
  /** Its contents. */
  bytes: Uint8Array;
  /** The same, as UTF-8. */
  text: string;
  /** The name of the socket that sent it, or the empty string. */
  from: string;
  /** New descriptors for the open files that came with it. */
  descriptors: number[];
  /** Who sent it, if the socket has `SO_PASSCRED`. */
  credentials: Ucred | undefined;
  /** `MSG_TRUNC` and `MSG_CTRUNC`. */
  flags: number;
}

const NAME_AT = MSGHDR.size + IOVEC.size;
const CONTROL_AT = NAME_AT + MAX_ADDRESS_SIZE;
/** Room for all that can come with one message. */
const MOST_CONTROL = controlSpace(UCRED.size) + controlSpace(SCM_MAX_FD * INT.size);

/** The header and the one buffer's description, for a block at `address`. */
function head(address: number, nameLength: number, controlLength: number, size: number): number[] {
  const header = MSGHDR.append([], {
    name: address + NAME_AT,
    nameLength,
    buffers: address + MSGHDR.size,
    bufferCount: 1,
    control: address + CONTROL_AT,
    controlLength,
  });
  return IOVEC.append(header, { base: address + CONTROL_AT + controlLength, length: size });
}

function controlMessage(type: number, data: ArrayLike<number>): number[] {
  const bytes = new Uint8Array(controlSpace(data.length));
  bytes.set(CMSGHDR.encode({ length: CMSGHDR.size + data.length, level: SOL_SOCKET, type }));
  bytes.set(data, CMSGHDR.size);
  return [...bytes];
}

/** A message for the call to read. A number that is not whole makes it NaN, and so `EINVAL`. */
export function inputMessage(message: OutgoingMessage): Pointee | number {
  const { text, to, descriptors = [], credentials } = message;
  if (!allWhole([...descriptors, ...Object.values(credentials ?? {})])) return NaN;
  const data = toBytes(text);
  const name = to === undefined ? new Uint8Array() : givenAddress(to).subarray(0, MAX_ADDRESS_SIZE);
  const rights = new Uint8Array(Int32Array.from(descriptors).buffer);
  const control = [
    ...rights.length > 0 ? controlMessage(SCM_RIGHTS, rights) : [],
    ...credentials ? controlMessage(SCM_CREDENTIALS, UCRED.encode(credentials)) : [],
  ];
  const size = CONTROL_AT + control.length + data.length;
  const contents = (address: number): Uint8Array => {
    const block = new Uint8Array(size);
    block.set(head(address, name.length, control.length, data.length));
    block.set(name, NAME_AT);
    block.set(control, CONTROL_AT);
    block.set(data, CONTROL_AT + control.length);
    return block;
  };
  return { size, contents };
}

/** The address to give for a name. A path of the greatest length has no room for its NUL. */
export function givenAddress(name: string): Uint8Array {
  const address = addressOf(name);
  const isFullPath = address.length === UNIX_ADDRESS_SIZE + 1 && !name.startsWith("\0");
  return isFullPath ? address.subarray(0, -1) : address;
}

/** The name in an address that a call has filled, or the empty string. */
export function filledName(address: Uint8Array, length: number): string {
  return nameIn(address.subarray(0, Math.min(length, UNIX_ADDRESS_SIZE))) ?? "";
}

/** Room for a message of up to `size` bytes, which is copied into `target`. */
export function outputMessage(target: Partial<IncomingMessage>, size: number): Pointee | number {
  if (!Number.isInteger(size) || size < 0) return NaN;
  const dataAt = CONTROL_AT + MOST_CONTROL;
  const receive = (block: Uint8Array): void => {
    const { nameLength, controlLength, flags } = MSGHDR.decode(block);
    const bytes = block.slice(dataAt);
    const from = filledName(block.subarray(NAME_AT), nameLength);
    const control = block.subarray(CONTROL_AT, CONTROL_AT + controlLength);
    Object.assign(target, { bytes, text: toText(bytes), from, flags }, decodeControl(control));
  };
  return {
    size: dataAt + size,
    contents: (address) => head(address, MAX_ADDRESS_SIZE, MOST_CONTROL, size),
    filledLength: (result) => dataAt + Math.min(result, size),
    receive,
  };
}

function decodeControl(control: Uint8Array): Pick<IncomingMessage, "descriptors" | "credentials"> {
  let descriptors: number[] = [];
  let credentials: Ucred | undefined;
  for (const { type, data } of controlMessages(control)) {
    if (type === SCM_RIGHTS) descriptors = INT.decodeAll(data).map(({ value }) => value);
    else credentials = UCRED.decode(data);
  }
  return { descriptors, credentials };
}
