// The stack that Linux gives a new program. From its top down:
//
//   the strings, and 16 random bytes
//   the auxiliary vector, pairs that end with 0
//   the environment's pointers, and 0
//   the arguments' pointers, and 0
//   argc                                  <- sp

import { E2BIG } from "../../../abi/errno.ts";
import { PAGE_SIZE, PROT_EXEC, PROT_READ, PROT_WRITE } from "../../../abi/mman.ts";
import { fromOsString } from "../../../abi/os_string.ts";
import { mapStack } from "../../../kernel/memory/stack_growth.ts";
import { STACK_SIZE } from "../../../kernel/process/rlimits.ts";
import { CLOCK_TICK, SECOND } from "../../../kernel/time/clock.ts";
import type { Launch } from "../../../kernel/traps/context.ts";
import type { AddressSpace } from "../../../mm/address_space.ts";
import { USER_END } from "../../../mm/page_table.ts";
import { roundDown } from "../../../mm/ram.ts";
import { copyOut } from "../../../mm/user_copy.ts";

/** The code that a signal handler returns to. A stack that is not shifted ends just below it. */
export const SIGNAL_RETURN: number = USER_END - STACK_SIZE;
/** How far such a stack can grow under the default limit. */
export const STACK_BOTTOM: number = SIGNAL_RETURN - STACK_SIZE;

/** The keys of the auxiliary vector. */
// deno-fmt-ignore
export const AT = {
  PHDR: 3, PHENT: 4, PHNUM: 5, PAGESZ: 6, BASE: 7, ENTRY: 9, UID: 11, EUID: 12, GID: 13, EGID: 14,
  HWCAP: 16, CLKTCK: 17, SECURE: 23, RANDOM: 25, EXECFN: 31,
} as const;
/** One bit for each extension's letter. */
const HWCAP = [..."imafdc"].reduce((bits, letter) => bits | 1 << (letter.charCodeAt(0) - 97), 0);
const RANDOM_BYTES = 16;

/** Maps and fills the stack. Returns the stack pointer, or a negated errno. */
export function buildStack(
  space: AddressSpace,
  launch: Launch,
  auxiliary: Record<number, number>,
  executable: boolean,
): number {
  const { name, argv, environment, credentials: { uid, gid }, random } = launch;
  const strings = [...argv, ...environment, name].map((text) => fromOsString(`${text}\0`));
  const top = SIGNAL_RETURN - space.shifts.stack;
  // Aligned, so that the length of a name seldom moves every address on the stack.
  const randomAt = roundDown(
    top - strings.reduce((sum, { length }) => sum + length, RANDOM_BYTES),
    256,
  );
  let next = randomAt + RANDOM_BYTES;
  const pointers = strings.map(({ length }) => (next += length) - length);
  const vector = {
    ...auxiliary,
    [AT.PAGESZ]: PAGE_SIZE,
    [AT.UID]: uid.real,
    [AT.EUID]: uid.effective,
    [AT.GID]: gid.real,
    [AT.EGID]: gid.effective,
    [AT.HWCAP]: HWCAP,
    [AT.CLKTCK]: SECOND / CLOCK_TICK,
    [AT.SECURE]: Number(uid.real !== uid.effective || gid.real !== gid.effective),
    [AT.RANDOM]: randomAt,
    [AT.EXECFN]: pointers.pop()!,
  };
  const words = [
    argv.length,
    ...pointers.toSpliced(argv.length, 0, 0),
    0,
    ...Object.entries(vector).flat(),
    0,
    0,
  ];
  const stackPointer = roundDown(randomAt - 8 * words.length, 16);
  // `execve` has a lower limit of its own. This one is for a first program, whose arguments are the host's.
  if (top - stackPointer > STACK_SIZE * 7 / 8) return -E2BIG;

  const image = new Uint8Array(top - stackPointer);
  new BigInt64Array(image.buffer).set(words.map(BigInt));
  image.set(new Uint8Array(RANDOM_BYTES).map(random), randomAt - stackPointer);
  strings.reduce(
    (offset, bytes) => (image.set(bytes, offset), offset + bytes.length),
    randomAt + RANDOM_BYTES - stackPointer,
  );
  const protection = PROT_READ | PROT_WRITE | (executable ? PROT_EXEC : 0);
  return mapStack(space, { top, stackPointer, protection, limit: launch.stackLimit }) ||
    copyOut(space, stackPointer, image) || stackPointer;
}
