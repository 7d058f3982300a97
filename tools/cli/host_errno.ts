import { EIO } from "../../abi/errno.ts";
import { errnoNumber } from "../../abi/names.ts";

/** The errno of an error that Deno has thrown; `EIO` for one that Linux has no name for. */
export function errnoOf(error: unknown): number {
  const { code = "" } = error as { code?: string };
  return errnoNumber(code) ?? EIO;
}
