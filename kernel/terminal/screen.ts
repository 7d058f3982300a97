// What a terminal does to its output. It follows the cursor's column, so that a tab can be erased.
//
// `ONLCR`, which puts a carriage return before each newline, is left to the host's own terminal.
// So output that goes to a file or into a report has plain newlines.

import type { Termios } from "../../abi/terminal_structs.ts";
import { OCRNL, OLCUC, ONLCR, ONLRET, ONOCR, OPOST, XTABS } from "../../abi/termios.ts";
import {
  BACKSPACE,
  continuesCharacter,
  isControl,
  NEWLINE,
  RETURN,
  SPACE,
  TAB,
} from "./settings.ts";

/** The columns from one tab stop to the next. */
export const TAB_WIDTH = 8;

/** The output side of a terminal. */
export class Screen {
  column = 0;

  /** What the host is to be given for some bytes of output. */
  render(bytes: Iterable<number>, settings: Termios): Uint8Array {
    if (!(settings.oflag & OPOST)) return Uint8Array.from(bytes);
    const shown: number[] = [];
    for (const byte of bytes) this.#put(byte, settings, shown);
    return Uint8Array.from(shown);
  }

  #put(byte: number, settings: Termios, shown: number[]): void {
    const { oflag } = settings;
    if (byte === NEWLINE) {
      if (oflag & (ONLCR | ONLRET)) this.column = 0;
    } else if (byte === RETURN) {
      if (oflag & ONOCR && this.column === 0) return;
      if (!(oflag & OCRNL) || oflag & ONLRET) this.column = 0;
      if (oflag & OCRNL) byte = NEWLINE;
    } else if (byte === TAB) {
      const width = TAB_WIDTH - this.column % TAB_WIDTH;
      this.column += width;
      if ((oflag & XTABS) === XTABS) return void shown.push(...new Array(width).fill(SPACE));
    } else if (byte === BACKSPACE) {
      this.column = Math.max(0, this.column - 1);
    } else if (!isControl(byte)) {
      if (oflag & OLCUC && /[a-z]/.test(String.fromCharCode(byte))) byte ^= 0x20;
      if (!continuesCharacter(byte, settings)) this.column++;
    }
    shown.push(byte);
  }
}
