// Socket addresses in user memory.

import { EINVAL } from "../../abi/errno.ts";
import { nameIn } from "../../abi/socket_address.ts";
import { INT, MAX_ADDRESS_SIZE } from "../../abi/socket_structs.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { peek } from "../../mm/peek.ts";
import { copyIn, copyOut, readStruct } from "../../mm/user_copy.ts";

/** The bytes of a user's address, or a negated errno. */
export function readAddress(
  space: AddressSpace,
  pointer: number,
  length: number,
): Uint8Array | number {
  if (length < 0 || length > MAX_ADDRESS_SIZE) return -EINVAL;
  const address = new Uint8Array(length);
  return copyIn(space, pointer, address) || address;
}

/** Stores as much of an address as the user has room for, and its whole length. 0 or an errno. */
export function writeAddress(
  space: AddressSpace,
  address: Uint8Array,
  pointer: number,
  lengthPointer: number,
): number {
  const room = readStruct(space, lengthPointer, INT);
  if (typeof room === "number") return room;
  if (room.value < 0) return -EINVAL;
  return copyOut(space, lengthPointer, INT.encode({ value: address.length })) ||
    copyOut(space, pointer, address.subarray(0, room.value));
}

const POINTER_ARGUMENT = arg.address("address");

/** An address that a call reads. The next argument is its length. An abstract name shows with `@`. */
export const ADDRESS_ARGUMENT: arg.Argument = {
  ...POINTER_ARGUMENT,
  format(word, space, length): string {
    const size = Math.min(Number(length), MAX_ADDRESS_SIZE);
    const name = nameIn(Uint8Array.from(peek(space, POINTER_ARGUMENT.decode(word), size)));
    if (name === undefined) return POINTER_ARGUMENT.format(word, space, length);
    return name.startsWith("\0") ? `@${JSON.stringify(name.slice(1))}` : JSON.stringify(name);
  },
};
