// What the programs on shmat's four errors share.

import { errnoName, type Sys } from "kernlet";

/** Attaches, and prints how that went. */
export function* tryAttach(
  sys: Sys,
  label: string,
  id: number,
  address: number = 0,
  flags: number = 0,
): Generator<unknown, void> {
  const attached = (yield* sys.shmat(id, address, flags)) !== -1;
  yield* sys.print(`${label}: ${attached ? "attached" : errnoName(sys.errno)}`);
}
