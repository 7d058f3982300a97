// The host's standard input, for `explore` and `sweep`.

import { hostTime } from "../../../lab/watchdog.ts";
import type { Reader } from "../../../machine/host_input.ts";
import { ReadAbandoned } from "../../../machine/streams.ts";
import { StreamError } from "../../../mod.ts";
import { readInput } from "../host_streams.ts";
import { complain } from "../terminal.ts";
import type { HostLink } from "./host_link.ts";

/** After this many milliseconds of silence, the user is told what is being waited for. */
const NOTICE_AFTER = 1000;

/** A reader whose wait ends at Ctrl-C, and at a deadline as `hostTime` has it. */
export function campaignInput(link: HostLink, deadline: number): Reader {
  let hasSaidSo = false;
  return (buffer) => {
    if (!link.mayWait) return readInput(buffer);
    while (!link.shouldStop() && hostTime() < deadline) {
      const length = link.readWithin(buffer, Math.min(NOTICE_AFTER, deadline - hostTime()));
      if (length !== undefined && length < 0) throw new StreamError(-length);
      if (length !== undefined) return length;
      if (!hasSaidSo) complain("the program reads standard input, so the search waits for its end");
      hasSaidSo = true;
    }
    throw new ReadAbandoned();
  };
}
