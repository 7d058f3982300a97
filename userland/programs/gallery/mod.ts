// Classic bugs. Each passes an ordinary run, and has a correct twin whose name ends in "-fixed".

import type { Script } from "kernlet";
import * as deadHolder from "./dead_holder.ts";
import * as flagBeforeData from "./flag_before_data.ts";
import * as lateInit from "./late_init.ts";
import * as leakedName from "./leaked_name.ts";
import * as leakedSegment from "./leaked_segment.ts";
import * as lockOrder from "./lock_order.ts";
import * as lostUpdate from "./lost_update.ts";
import * as lostWakeup from "./lost_wakeup.ts";
import * as lostWrite from "./lost_write.ts";
import { shortRead, shortWrite } from "./short_transfer.ts";
import * as tornUpdate from "./torn_update.ts";
import * as uncheckedFallback from "./unchecked_fallback.ts";
import * as uncheckedShmat from "./unchecked_shmat.ts";

const BUGS: Readonly<
  Record<string, [twins: { buggy: Script; fixed: Script }, bug: string, finder: string]>
> = {
  "lost-update": [lostUpdate, "two increments can count as one", "explore"],
  "flag-before-data": [flagBeforeData, "a flag goes up before its data is there", "explore"],
  "lock-order": [lockOrder, "two locks are taken in opposite orders", "explore"],
  "lost-wakeup": [lostWakeup, "a wake-up comes just before the sleep", "explore"],
  "late-init": [lateInit, "a semaphore is used before it is set", "explore"],
  "dead-holder": [deadHolder, "a lock's holder dies without SEM_UNDO", "sweep --faults"],
  "unchecked-shmat": [uncheckedShmat, "a failed shmat goes unnoticed", "sweep"],
  "leaked-segment": [leakedSegment, "an error path leaves a segment behind", "sweep"],
  "leaked-name": [leakedName, "an error path leaves POSIX shared memory", "sweep"],
  "short-read": [shortRead, "a read is taken to give all", "sweep"],
  "short-write": [shortWrite, "a write is taken to send all", "sweep"],
  "lost-write": [lostWrite, "a failed close goes unnoticed", "sweep --strict"],
  "unchecked-fallback": [uncheckedFallback, "a fallback can fail too", "sweep --depth 2"],
  "torn-update": [tornUpdate, "a kill leaves an update half done", "sweep --faults"],
};

/** The bugs and their twins, by name. */
export const GALLERY: Readonly<Record<string, { summary: string; script: Script }>> = Object
  .fromEntries(
    Object.entries(BUGS).flatMap(([name, [{ buggy, fixed }, bug, finder]]) => [
      [name, { summary: `bug: ${bug}; try ${finder}`, script: buggy }],
      [`${name}-fixed`, { summary: "its correct twin", script: fixed }],
    ]),
  );
