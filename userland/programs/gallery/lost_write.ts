// A write only reaches the kernel's cache. If the disk then fails, it is `fsync` or `close` that says so.

import { O_CREAT, O_WRONLY, PAGE_SIZE, type Sys } from "kernlet";
import { type Task, withPage } from "./kit.ts";

function save(sys: Sys, checksClose: boolean): Task {
  return withPage(sys, function* (page) {
    const file = yield* sys.open("/tmp/saved", O_WRONLY | O_CREAT);
    if (file === -1 || (yield* sys.write(file, page, PAGE_SIZE)) !== PAGE_SIZE) return 1;
    const result = yield* sys.close(file);
    return checksClose && result === -1 ? 1 : 0;
  });
}

/** It reports success for a file that was never saved. */
export function* buggy(sys: Sys): Task {
  return yield* save(sys, false);
}

/** It checks `close` too. */
export function* fixed(sys: Sys): Task {
  return yield* save(sys, true);
}
