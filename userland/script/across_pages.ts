// A script's access to more than one page. Pages that are neighbours in the address space need not
// be in RAM, and need not all fit there at once. So the bytes go through a buffer, page by page.

import type { MemoryStep } from "../../kernel/traps/context.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { FAULT, permissionBit } from "../../mm/mmu.ts";
import { entryAt } from "../../mm/peek.ts";
import { PTE_U } from "../../mm/pte.ts";
import { lengthInPage } from "../../mm/user_copy.ts";

/** It yields each address that the MMU refuses, and then tries that again. */
export type PagedAccess<T> = Generator<number, { value: T; shared: boolean }, void>;

/** Makes the access. No byte moves until every page allows it. */
export function* acrossPages<T>(
  space: AddressSpace,
  kind: MemoryStep["kind"],
  address: number,
  length: number,
  transfer: (memory: DataView, offset: number) => T,
): PagedAccess<T> {
  const { mmu, memory: { ram, pager } } = space;
  const access = kind === "load" ? "load" : "store";
  const needed = PTE_U | permissionBit(access);
  let shared = false;

  function* reach(at: number): Generator<number, number, void> {
    let physical: number;
    while ((physical = mmu.translate(at, access)) === FAULT) yield at;
    pager?.endAccess();
    return physical;
  }

  function* move(buffer: Uint8Array, direction: "load" | "store"): Generator<number, void, void> {
    for (let done = 0; done < length;) {
      const physical = yield* reach(address + done);
      const part = buffer.subarray(done, done += lengthInPage(address + done, length - done));
      if (direction === "load") part.set(ram.bytes.subarray(physical, physical + part.length));
      else ram.bytes.set(part, physical);
      shared ||= mmu.shared;
    }
  }

  // Another process may run after a fault, so this goes on until a whole pass has met none.
  // A page in swap passes: nobody else runs while it is brought back.
  for (let hasFaulted = true; hasFaulted;) {
    hasFaulted = false;
    for (let done = 0; done < length; done += lengthInPage(address + done, length - done)) {
      if ((entryAt(space, address + done) & needed) === needed) continue;
      yield* reach(address + done);
      hasFaulted = true;
    }
  }
  const buffer = new Uint8Array(length);
  if (kind !== "store") yield* move(buffer, "load");
  const value = transfer(new DataView(buffer.buffer), 0);
  if (kind !== "load") yield* move(buffer, "store");
  return { value, shared };
}
