import { toText } from "../../../abi/text.ts";

const MAX_NAME = 512;

/** The text that ends at the first NUL from an offset. */
export function stringAt(bytes: Uint8Array, offset: number): string {
  const rest = bytes.subarray(offset, offset + MAX_NAME);
  return toText(rest.subarray(0, Math.max(0, rest.indexOf(0))));
}
