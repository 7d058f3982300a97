// kernlet pads the folders in a C program's debug information with hundreds of slashes, so that the
// executable has one size wherever its sources lie. gdb would print them all.

import type { Buffer } from "node:buffer";

/** Takes them out of a section whose strings are found by offset, so that each can be cut short where it stands. */
export function tidyPaths(strings: Buffer): void {
  const padded = strings.toString("latin1").matchAll(/(?<![^\0])(\/{2,})([^\0]*)/g);
  for (const { 1: slashes, 2: path, index } of padded) {
    // The linker lets a short string share the end of a longer one, so that end must stay.
    if (path.length + 2 < slashes.length) strings.write(`/${path}\0`, index, "latin1");
  }
}
