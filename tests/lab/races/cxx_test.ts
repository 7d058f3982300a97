// The same as c_test.ts, for C++'s threads, atomics, smart pointers and streams.

import { hostSysroot } from "kernlet";
import { assert } from "../../support/assert.ts";
import { build, CROSS_CXX, crossSysroot, hostTest } from "../../support/host.ts";
import { checkSearches, checkTwins } from "./twins.ts";

const SOURCE = `${import.meta.dirname}/primitives.cc`;

for (const flags of ["-O0 -static", "-O2 -g"]) {
  hostTest(`with ${flags}, correct C++ is silent and its racy twins are not`, async (folder) => {
    const path = await build(CROSS_CXX, folder, "-w", "-pthread", ...flags.split(" "), SOURCE);
    const isStatic = flags.includes("-static");
    const binary = await Deno.readFile(path);
    const sysroot = isStatic ? undefined : hostSysroot(await crossSysroot());
    checkSearches(binary, sysroot, ["shared_pointer"]);
    const names = checkTwins(binary, {
      sysroot,
      // A static program's first exception sorts all its unwinding tables, which takes seconds.
      except: isStatic ? ["exceptions"] : [],
    });
    assert(names.length > 10);
  });
}
