// Between a `struct sockaddr_un` and a socket's name as a string: a path, or an abstract name,
// which starts with a NUL and has exactly the length that is given.

import { fromOsString, toOsString } from "./os_string.ts";
import { AF_UNIX } from "./socket.ts";
import { ADDRESS_FAMILY, UNIX_ADDRESS_SIZE } from "./socket_structs.ts";

/** The family of an address, unless it is too short to have one. */
export function familyOf(address: Uint8Array): number | undefined {
  return address.length < ADDRESS_FAMILY.size ? undefined : ADDRESS_FAMILY.decode(address).family;
}

/** The name in an address, if it is an `AF_UNIX` one that has a name. */
export function nameIn(address: Uint8Array): string | undefined {
  const name = address.subarray(ADDRESS_FAMILY.size);
  if (name.length === 0 || address.length > UNIX_ADDRESS_SIZE) return undefined;
  if (familyOf(address) !== AF_UNIX) return undefined;
  const end = name.indexOf(0);
  return toOsString(end > 0 ? name.subarray(0, end) : name);
}

/** The address of a name. With an empty one, it is only the family. */
export function addressOf(name: string = ""): Uint8Array {
  const bytes = fromOsString(name);
  const address = new Uint8Array(ADDRESS_FAMILY.size + bytes.length + (bytes[0] ? 1 : 0));
  address.set(ADDRESS_FAMILY.encode({ family: AF_UNIX }));
  address.set(bytes, ADDRESS_FAMILY.size);
  return address;
}
