// Lines text up in columns.

import type { Sys } from "kernlet";
import type { Steps } from "./utility.ts";

const TAB_STOP = 8;
const GAP = 2;

/** The width of the terminal on standard output, or else what `COLUMNS` says, if either does. */
export function* screenWidth(sys: Sys): Steps<number | undefined> {
  const size = { columns: 0 };
  yield* sys.tcgetwinsize(1, size);
  return size.columns || (/^[1-9]\d{0,4}$/.test(sys.env.COLUMNS) ? +sys.env.COLUMNS : undefined);
}

/** Pads each text to the width of the longest. */
export function alignRight(texts: string[]): string[] {
  const width = widest(texts);
  return texts.map((text) => text.padStart(width));
}

/** The length of the longest text. */
export function widest(texts: string[]): number {
  return texts.reduce((most, { length }) => Math.max(most, length), 0);
}

/** Lines that hold the texts down as many columns as fit in a width, as `ls` has them. */
export function inColumns(texts: string[], width: number): string[] {
  for (let count = Math.min(texts.length, Math.ceil(width / (1 + GAP))); count > 1; count--) {
    const height = Math.ceil(texts.length / count);
    const widths = Array.from({ length: count }, (_, column) => {
      const longest = widest(texts.slice(column * height, (column + 1) * height));
      return Math.max(1 + GAP, longest + (column < count - 1 ? GAP : 0));
    });
    if (widths.reduce((sum, each) => sum + each) >= width) continue;
    return Array.from({ length: height }, (_, row) => {
      let [line, start] = [texts[row], 0];
      for (let column = 1, at = row + height; at < texts.length; column++, at += height) {
        const end = start + texts[at - height].length;
        start += widths[column - 1];
        line += padding(end, start) + texts[at];
      }
      return line;
    });
  }
  return texts;
}

/** The tabs and spaces that lead from one column of the screen to another. */
function padding(from: number, to: number): string {
  if (from >= to) return "";
  return Math.floor(to / TAB_STOP) > Math.floor((from + 1) / TAB_STOP)
    ? `\t${padding(from + TAB_STOP - from % TAB_STOP, to)}`
    : ` ${padding(from + 1, to)}`;
}
