// deno task bench [PART...]: runs each workload beside its baseline, and prints the ratio.

import { Unavailable } from "../support/host.ts";
import { growth } from "./growth.ts";
import { memory } from "./memory.ts";
import { paging } from "./paging.ts";
import { binaries, exploring, races, scripts, startup, sweeping } from "./speed.ts";
import { row } from "./timing.ts";

const PARTS = { scripts, exploring, sweeping, binaries, races, paging, startup, growth, memory };

const unknown = Deno.args.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) {
  console.error(`there is no part named ${unknown}; there are ${Object.keys(PARTS).join(", ")}`);
  Deno.exit(2);
}

row("workload", "baseline", "kernlet", "ratio", "target");
const folder = await Deno.makeTempDir();
try {
  for (const name of Deno.args.length > 0 ? Deno.args : Object.keys(PARTS)) {
    try {
      await PARTS[name](folder);
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      console.log(`${name} is skipped: ${error.message}`);
    }
  }
} finally {
  await Deno.remove(folder, { recursive: true });
}
