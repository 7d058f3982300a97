// What is worth telling of a run that has not failed.

import { signalName } from "../abi/names.ts";
import {
  describeLostWrite,
  STANDARD_OUTPUT,
  unnoticedWrites,
} from "../kernel/report/lost_write_log.ts";
import { describeOverrun } from "../kernel/report/overrun_log.ts";
import { isCrash, type Report } from "../kernel/report/report.ts";
import { briefLocation } from "../kernel/report/text.ts";

/** Something that is worth telling, but is no finding unless the campaign is strict. */
export interface Warning {
  /** It is told once for each of these. */
  readonly key: string;
  readonly text: string;
}

/** One for each store past the size of shared memory, and for each lost write. */
export function warningsIn(report: Report, shortenPath?: (file: string) => string): Warning[] {
  return [
    ...(report.overruns ?? []).map((overrun) => ({
      key: JSON.stringify(overrun.location ?? overrun.memory),
      text: describeOverrun(overrun, shortenPath),
    })),
    ...unnoticedWrites(report).map((write) => ({
      // One look at `ferror` before the exit mends all that is printed.
      key: `lost ${write.file === STANDARD_OUTPUT ? write.file : briefLocation(write.location)}`,
      text: describeLostWrite(write, shortenPath),
    })),
  ];
}

/** One for each crash of a child that the program has even in its usual run. `when` names that run. */
export function usualCrashesIn({ deaths }: Report, when: string): Warning[] {
  return deaths.filter(isCrash).map(({ pid, signal, location }) => ({
    key: JSON.stringify([signal, location]),
    text: `pid ${pid} is killed by ${signalName(signal)} ${when} too, so that is no finding`,
  }));
}
