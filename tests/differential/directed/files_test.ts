// Folders, attributes, links and locks, against the host's tmpfs.

import { hostTest, Unavailable } from "../../support/host.ts";
import { requireAgreement } from "./agreement.ts";
import { FILES } from "./files.ts";
import { LINKS_AND_STORAGE } from "./links.ts";
import { LOCKS } from "./locks.ts";

const FAMILIES = {
  "folders and attributes": FILES,
  "links, times, holes and seals": LINKS_AND_STORAGE,
  "locks and FIFOs": LOCKS,
};

for (const [subject, family] of Object.entries(FAMILIES)) {
  hostTest(`a riscv64 binary agrees with the host's Linux on ${subject}`, (folder) => {
    const [major, minor] = Deno.osRelease().split(".").map(Number);
    if (major * 100 + minor < 613) {
      throw new Unavailable("before Linux 6.13, a change soon after a stat may not move a time");
    }
    return requireAgreement(folder, family);
  });
}
