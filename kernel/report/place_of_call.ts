import type { SourceLocation, UserContext } from "../traps/context.ts";
import type { FailedCall } from "./report.ts";

/** The program's own line, and the library function that it called there. It may be slow. */
export function placeOfCall(context: UserContext): Pick<FailedCall, "function" | "location"> {
  const location = context.location();
  const { caller } = location ?? {};
  const frames = caller && context.callStack?.();
  if (!frames) return location ? { location } : {};
  const isCaller = ({ function: name, line }: SourceLocation): boolean =>
    name === caller.function && line === caller.line;
  const called = frames[frames.findIndex(isCaller) - 1]?.function;
  // An address, or a name from inside the library, would tell nobody anything.
  return { ...called && !/^(0x|_)/.test(called) && { function: called }, location: caller };
}
