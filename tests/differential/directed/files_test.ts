// Folders, attributes and the flags of open files, against the host's tmpfs.

import { hostTest, Unavailable } from "../../support/host.ts";
import { requireAgreement } from "./agreement.ts";
import { FILES } from "./files.ts";

hostTest("a riscv64 binary agrees with the host's Linux on folders and attributes", (folder) => {
  const [major, minor] = Deno.osRelease().split(".").map(Number);
  if (major * 100 + minor < 613) {
    throw new Unavailable("before Linux 6.13, a change soon after a stat may not move a time");
  }
  return requireAgreement(folder, FILES);
});
