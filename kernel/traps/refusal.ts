// Two ways for a handler to fail that leave a note for the report.

import type { Thread } from "../process/thread.ts";

/** Fails as Linux would. The reason completes "failed with EACCES: …". */
export function refuse({ call }: Thread, errno: number, reason: string): number {
  call!.reason = reason;
  return -errno;
}

/** Fails for want of something that Linux has. `feature` is its name in C, such as `MAP_HUGETLB`. */
export function lack({ call }: Thread, errno: number, feature: string): number {
  call!.missingFeature = feature;
  return -errno;
}
