// POSIX timers, signals with values, waitid, prctl and clone, against the host's Linux.

import { hostTest } from "../../support/host.ts";
import { requireAgreement } from "./agreement.ts";
import { TIMERS } from "./timers.ts";

hostTest(
  "a riscv64 binary agrees with the host's Linux on timers, waitid, prctl and clone",
  (folder) => {
    return requireAgreement(folder, TIMERS);
  },
);
