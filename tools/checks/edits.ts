// Changes a text within its lines, and keeps its source map true.

import { decode, encode } from "@jridgewell/sourcemap-codec";
import { toBytes, toText } from "../../abi/text.ts";

/** The map that Deno leaves at the end of what it has compiled from TypeScript. */
const INLINE_MAP = /(?<=\n\/\/# sourceMappingURL=data:application\/json;base64,)[\w+/=]+(?=\s*$)/;

/** Puts `text`, which has no line break, in place of what lies from `start` to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The source after the edits. Those that start at one place are made in the order given. */
export function applyEdits(source: string, edits: readonly Edit[]): string {
  const sorted = edits.toSorted((one, other) => one.start - other.start);
  let [edited, done] = ["", 0];
  for (const { start, end, text } of sorted) {
    edited += source.slice(done, start) + text;
    done = end;
  }
  return edited + source.slice(done).replace(INLINE_MAP, (encoded) => {
    const map = JSON.parse(toText(Uint8Array.fromBase64(encoded)));
    map.mappings = shiftColumns(map.mappings, source, sorted);
    return toBytes(JSON.stringify(map)).toBase64();
  });
}

/** One compiled line may stand for several of the user's, so even a line number needs the right column. */
function shiftColumns(mappings: string, source: string, edits: readonly Edit[]): string {
  const lines = decode(mappings);
  let [lineStart, next] = [0, 0];
  for (const segments of lines) {
    while (edits[next]?.start < lineStart) next++;
    let shift = 0;
    for (const segment of segments) {
      for (; edits[next]?.start < lineStart + segment[0]; next++) {
        const { start, end, text } = edits[next];
        shift += text.length - (end - start);
      }
      segment[0] += shift;
    }
    lineStart = source.indexOf("\n", lineStart) + 1;
  }
  return encode(lines);
}
