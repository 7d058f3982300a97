// Unmodified C programs, built in each way, with each pthread and C11 primitive and each kind of IPC.

import { hostSysroot } from "kernlet";
import { assert } from "../../support/assert.ts";
import { build, CROSS_CC, crossSysroot, hostTest } from "../../support/host.ts";
import { checkSearches, checkTwins } from "./twins.ts";

const SOURCE = `${import.meta.dirname}/primitives.c`;

for (const flags of ["-O0 -g -static", "-O2 -g -static", "-O2 -s -static", "-O0 -s"]) {
  hostTest(`with ${flags}, correct C is silent and its racy twins are not`, async (folder) => {
    const path = await build(CROSS_CC, folder, "-w", "-pthread", ...flags.split(" "), SOURCE);
    const binary = await Deno.readFile(path);
    const sysroot = flags.includes("-static") ? undefined : hostSysroot(await crossSysroot());
    checkSearches(binary, sysroot, ["once", "c11_threads", "stack"]);
    const names = checkTwins(binary, {
      sysroot,
      except: flags.includes("-g") ? [] : ["relaxed_byte"],
    });
    assert(names.length > 40);
  });
}
