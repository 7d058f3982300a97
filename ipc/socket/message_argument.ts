// How the trace shows the message of a `sendmsg`: its first bytes, where it goes, and what it passes.

import type { Layout } from "../../abi/layout.ts";
import { nameOf } from "../../abi/names.ts";
import { SOL_SOCKET } from "../../abi/socket.ts";
import {
  controlMessages,
  INT,
  MSGHDR,
  SCM_CREDENTIALS,
  SCM_RIGHTS,
} from "../../abi/socket_structs.ts";
import { IOVEC } from "../../abi/structs.ts";
import * as arg from "../../kernel/traps/arguments.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { peek } from "../../mm/peek.ts";
import { ADDRESS_ARGUMENT } from "./user_address.ts";

/** How much of the control messages it looks at. */
const SHOWN_CONTROL = 128;

const POINTER_ARGUMENT = arg.address("message");
const BYTES_ARGUMENT = arg.buffer("bytes");

/** A pointer to a `struct msghdr` that the call reads. */
export const MESSAGE_ARGUMENT: arg.Argument = {
  ...POINTER_ARGUMENT,
  format(word, space, next): string {
    const header = peekStruct(space, POINTER_ARGUMENT.decode(word), MSGHDR);
    if (!header) return POINTER_ARGUMENT.format(word, space, next);
    const { name, nameLength, buffers, bufferCount, control, controlLength } = header;
    const first = bufferCount > 0 ? peekStruct(space, buffers, IOVEC) : undefined;
    const parts = [
      ...first ? [BYTES_ARGUMENT.format(first.base, space, first.length)] : [],
      ...bufferCount > 1 ? [`and ${bufferCount - 1} more`] : [],
      ...name && nameLength ? [`to ${ADDRESS_ARGUMENT.format(name, space, nameLength)}`] : [],
      ...describeControl(peek(space, control, Math.min(controlLength, SHOWN_CONTROL))),
    ];
    return `{${parts.join(", ")}}`;
  },
};

function peekStruct<T extends Record<keyof T, number>>(
  space: AddressSpace,
  address: number,
  layout: Layout<T>,
): T | undefined {
  const bytes = Uint8Array.from(peek(space, address, layout.size));
  return bytes.length === layout.size ? layout.decode(bytes) : undefined;
}

function describeControl(bytes: number[]): string[] {
  return [...controlMessages(Uint8Array.from(bytes))].flatMap(({ level, type, data, isWhole }) => {
    if (level !== SOL_SOCKET) return [];
    const values = [...INT.decodeAll(data).map(({ value }) => value), ...isWhole ? [] : ["..."]];
    return `${nameOf({ SCM_RIGHTS, SCM_CREDENTIALS }, type)} [${values.join(", ")}]`;
  });
}
