import { EAGAIN, EFAULT, EINVAL, ENOMEM } from "../../abi/errno.ts";
import { W_OK } from "../../abi/fcntl.ts";
import { PAGE_SIZE } from "../../abi/mman.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { backingOf, type Mapping } from "../../mm/mapping.ts";
import { USER_END } from "../../mm/page_table.ts";
import { entryAt } from "../../mm/peek.ts";
import { isSwapped } from "../../mm/pte.ts";
import { roundUp } from "../../mm/ram.ts";
import { copyOut } from "../../mm/user_copy.ts";
import { RegularFile } from "../fs/regular_file.ts";
import { untilHole } from "../memory/ranges.ts";
import type { Credentials } from "../process/credentials.ts";
import * as arg from "../traps/arguments.ts";
import { defineSyscall, type Syscall } from "../traps/syscall.ts";

/** The pages that are looked at before their bytes are copied out. */
const BATCH = 4096;

/** Says of each page in a range whether it is in RAM, in one byte. */
export const mincore: Syscall = defineSyscall({
  name: "mincore",
  args: [arg.address("address"), arg.size("length"), arg.address("vector")],
  transientErrors: [EAGAIN],
  handler({ space, credentials }, start, length, vector): number {
    if (start % PAGE_SIZE !== 0) return -EINVAL;
    if (start + length > USER_END) return -ENOMEM;
    const end = start + roundUp(length);
    if (vector + (end - start) / PAGE_SIZE > USER_END) return -EFAULT;
    return untilHole(space, { start, end }, (mapping, part) => {
      const isSecret = hidesResidency(mapping, credentials);
      for (let address = part.start; address < part.end; address += BATCH * PAGE_SIZE) {
        const bytes = Uint8Array.from(
          { length: Math.min(BATCH, (part.end - address) / PAGE_SIZE) },
          (_, index) => Number(isSecret || isResident(space, mapping, address / PAGE_SIZE + index)),
        );
        const error = copyOut(space, vector + (address - start) / PAGE_SIZE, bytes);
        if (error) return error === -ENOMEM ? -EAGAIN : error;
      }
      return 0;
    });
  },
});

/** A page of a file or a segment counts even if only another process has touched it. */
function isResident(space: AddressSpace, mapping: Mapping, page: number): boolean {
  const entry = entryAt(space, page * PAGE_SIZE);
  if (entry !== 0) return !isSwapped(entry);
  const backing = backingOf(mapping);
  return backing !== undefined && backing.object.frames.has(page - backing.base / PAGE_SIZE);
}

/** To a caller who may only read a file, Linux says that all of it is in RAM, lest it spy on others. */
function hidesResidency(mapping: Mapping, credentials: Credentials): boolean {
  const file = backingOf(mapping)?.object.file;
  return file instanceof RegularFile && file.uid !== credentials.uid.effective &&
    !file.allows(credentials, W_OK);
}
