// sleep: waits for the sum of the times that it is given.

import type { Script } from "kernlet";
import { BadUsage } from "../kit/flags.ts";
import { quoteText } from "../kit/quote.ts";
import { DAY } from "../kit/time.ts";
import { Fatal, type Manual, utility } from "../kit/utility.ts";

const MANUAL: Manual = { name: "sleep", usage: "NUMBER[s|m|h|d]..." };
const UNITS: Readonly<Record<string, number>> = { "": 1, s: 1, m: 60, h: 3600, d: DAY };
const INTERVAL = /^\s*\+?((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|inf|infinity)([smhd]?)$/;

const sleep: Script = utility(MANUAL, function* (tool, { operands }) {
  if (operands.length === 0) throw new BadUsage("missing operand");
  const seconds = operands.reduce((sum, operand) => sum + secondsIn(operand), 0);
  // With no timer set, the machine can tell that nothing more will happen.
  const result = seconds >= 2 ** 32
    ? yield* tool.sys.ppoll([])
    : yield* tool.sys.sleep(seconds * 1000);
  if (result < 0) throw new Fatal(tool.withReason("cannot sleep"));
});
export default sleep;

function secondsIn(interval: string): number {
  const [, number, unit] = interval.match(INTERVAL) ?? [];
  if (!number) throw new BadUsage(`invalid time interval ${quoteText(interval)}`);
  return number.startsWith("inf") ? Infinity : Number(number) * UNITS[unit];
}
