// epoll, select, the event files, priority-inheritance futexes and nice values, against the host's Linux.

import { hostTest } from "../../support/host.ts";
import { requireAgreement } from "./agreement.ts";
import { POLLING } from "./polling.ts";

hostTest(
  "a riscv64 binary agrees with the host's Linux on polling, locks and priorities",
  (folder) => {
    return requireAgreement(folder, POLLING);
  },
);
