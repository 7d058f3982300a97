// A thread of each worker process. If the command is killed outright, it ends the process, whose
// own thread may be stuck in a test.

import { killGroup } from "./kill_group.ts";

/** Milliseconds between two looks. */
const PERIOD = 250;

(self as unknown as Worker).onmessage = ({ data: { parent, scratch } }) => {
  setInterval(() => {
    if (Deno.ppid === parent) return;
    try {
      Deno.removeSync(scratch, { recursive: true });
    } catch {
      // Another worker was first.
    }
    killGroup(Deno.pid);
  }, PERIOD);
};
