// A thread of each worker process. If the command is killed outright, it ends the process, whose
// own thread may be stuck in a test.

import { killGroup } from "./kill_group.ts";

const { searchParams } = new URL(import.meta.url);

setInterval(() => {
  if (String(Deno.ppid) === searchParams.get("parent")) return;
  try {
    Deno.removeSync(searchParams.get("scratch")!, { recursive: true });
  } catch {
    // Another worker was first.
  }
  killGroup(Deno.pid);
}, 250);
