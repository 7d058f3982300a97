import { toText } from "../../../abi/text.ts";

const MAX_NAME = 1024;

/** The text that ends at the first NUL from an offset. A longer one is cut short. */
export function stringAt(bytes: Uint8Array, offset: number): string {
  const rest = bytes.subarray(offset, offset + MAX_NAME);
  const end = rest.indexOf(0);
  return toText(end < 0 ? rest : rest.subarray(0, end));
}
