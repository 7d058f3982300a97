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

/**
 * Where a program stands. In a binary that always includes a place of the program's own: a line if
 * any call has one, or else a name or an address. It is `<outside main>` while only the C library runs.
 */
export function ownLocation(
  context: Pick<UserContext, "location" | "callSite" | "callStack">,
): SourceLocation | undefined {
  const location = context.location();
  const own = location?.caller ?? location;
  if (!context.callStack || own?.line) return location;
  const [address] = context.callSite();
  const lined = address && context.callStack().find(({ line }) => line > 0);
  if (!lined && address && own && (location!.caller || !own.library)) return location;
  const caller = lined || { file: "", line: 0, function: address ?? "<outside main>" };
  return location ? { ...location, caller } : caller;
}
