// Threads, processes, signals and calls that block, against the host's Linux.

import { hostTest } from "../../support/host.ts";
import { requireAgreement } from "./agreement.ts";
import { THREADS } from "./threads.ts";

hostTest("a riscv64 binary agrees with the host's Linux on threads and signals", (folder) => {
  return requireAgreement(folder, THREADS);
});
