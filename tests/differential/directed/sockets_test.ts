// Sockets and POSIX message queues, against the host's Linux.

import { hostTest } from "../../support/host.ts";
import { requireAgreement } from "./agreement.ts";
import { SOCKETS } from "./sockets.ts";

hostTest("a riscv64 binary agrees with the host's Linux on sockets and POSIX queues", (folder) => {
  return requireAgreement(folder, SOCKETS);
});
