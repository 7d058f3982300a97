// A replacement policy such as LRU must hear of every use of a page, and translated code does not ask
// the MMU. So for such a policy, that code writes each load and store in a log, and stays in its own
// page. An entry is two 32-bit words:
//
//   | the physical address | the lookups that the code had made before that instruction |

import { PAGE_SIZE } from "../../../abi/mman.ts";
import type { Pager } from "../../../mm/pager.ts";

/** The bytes of an entry. */
export const LOG_ENTRY_SIZE = 8;
/** The most fuel for one run of such code. It runs on to the next jump, which is at most a page further. */
export const LOG_FUEL: number = 2 ** 16;
/** The bytes of the log. */
export const LOG_SIZE: number = (LOG_FUEL + PAGE_SIZE / 2) * LOG_ENTRY_SIZE;

/** What the last run of translated code has left. */
interface LoggedRun {
  readonly log: Int32Array;
  /** How many entries of that it wrote. */
  readonly logged: number;
  /** Its fetches, loads and stores in all. */
  readonly lookups: number;
}

/** Tells a pager what the interpreter would have told it of the same instructions. */
export function tellLog(
  pager: Pager,
  { log, logged, lookups }: LoggedRun,
  codeFrame: number,
): void {
  const onReference = pager.onReference!;
  let done = 0;
  onReference(codeFrame);
  for (let index = 0; index < logged; index++) {
    const instruction = log[2 * index + 1] - index;
    pager.endAccess(instruction - done);
    done = instruction;
    onReference(codeFrame);
    onReference(Math.floor(log[2 * index] / PAGE_SIZE));
  }
  const last = lookups - logged - 1;
  pager.endAccess(last - done);
  if (last > done) onReference(codeFrame);
  pager.endAccess();
}
