import * as errno from "../../abi/errno.ts";

/** The errno of an error that Deno has thrown; `EIO` for one that kernlet has no name for. */
export function errnoOf(error: unknown): number {
  const { code = "" } = error as { code?: string };
  return Object.hasOwn(errno, code) ? errno[code as keyof typeof errno] : errno.EIO;
}
