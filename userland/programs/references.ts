// A textbook's reference string: each digit names a page, and the pages are used in that order.
//
//   kernlet run --resident 3 --replace fifo references
//   kernlet paging belady

import {
  MAP_ANONYMOUS,
  MAP_NORESERVE,
  MAP_PRIVATE,
  PAGE_SIZE,
  PROT_READ,
  PROT_WRITE,
  RUSAGE_SELF,
  type Script,
  type Sys,
} from "kernlet";

const MAX_PAGES = 1000;
/** Where `struct rusage` has `ru_minflt` and `ru_majflt`. */
const [MINOR_FAULTS, MAJOR_FAULTS] = [64, 72];

/** Uses the pages that its arguments name, and counts the faults. */
export const references: Script = (sys) => follow(sys, "70120304230321201701");

/** The same with Belady's string, for which FIFO does worse with four frames than with three. */
export const belady: Script = (sys) => follow(sys, "123412512345");

function* follow(sys: Sys, usual: string): ReturnType<Script> {
  const text = sys.argv.slice(1).join(" ").trim() || usual;
  const words = text.split(/[ ,]/.test(text) ? /[ ,]+/ : "");
  if (!words.every((word) => /^\d+$/.test(word) && Number(word) < MAX_PAGES)) {
    yield* sys.print(
      `give digits, such as ${usual}; or numbers below ${MAX_PAGES}, such as 7,0,12`,
    );
    return 2;
  }
  const flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
  const start = yield* sys.mmap(0, MAX_PAGES * PAGE_SIZE, PROT_READ | PROT_WRITE, flags);
  const pages = words.map((word) => start + Number(word) * PAGE_SIZE);
  for (const page of pages) yield* sys.load8(page);

  // The last page is the buffer from here on. The stack would be one page more, and so one fault more.
  const buffer = pages.at(-1)!;
  yield* sys.getrusage(RUSAGE_SELF, buffer);
  const faults = (yield* sys.load32(buffer + MINOR_FAULTS)) +
    (yield* sys.load32(buffer + MAJOR_FAULTS));
  const line = `${pages.length} references, ${faults} page faults\n`;
  yield* sys.storeString(buffer, line);
  yield* sys.write(1, buffer, line.length);
}
