// The settings that a terminal starts with: those of a terminal window on Linux.

import type { Termios, WindowSize } from "../../abi/terminal_structs.ts";
import {
  B38400,
  CREAD,
  CS8,
  ECHO,
  ECHOCTL,
  ECHOE,
  ECHOK,
  ECHOKE,
  ICANON,
  ICRNL,
  IEXTEN,
  ISIG,
  IUTF8,
  IXON,
  ONLCR,
  OPOST,
} from "../../abi/termios.ts";

/** The code of a key that is pressed with Ctrl. */
export function control(key: string): number {
  return key.charCodeAt(0) ^ 0x40;
}

/** The characters that a terminal treats specially, whatever its settings. */
export const BACKSPACE = 8, TAB = 9, NEWLINE = 10, RETURN = 13, SPACE = 32;

/** The size of a window, unless another is given. */
export const DEFAULT_SIZE: Readonly<WindowSize> = { rows: 24, columns: 80 };

/** Input comes by lines, with editing, echo and the keys that signal. */
export const DEFAULT_SETTINGS: Readonly<Termios> = {
  iflag: ICRNL | IXON | IUTF8,
  oflag: OPOST | ONLCR,
  cflag: B38400 | CS8 | CREAD,
  lflag: ISIG | ICANON | IEXTEN | ECHO | ECHOE | ECHOK | ECHOCTL | ECHOKE,
  intr: control("C"),
  quit: control("\\"),
  erase: control("?"),
  kill: control("U"),
  eof: control("D"),
  time: 0,
  min: 1,
  start: control("Q"),
  stop: control("S"),
  susp: control("Z"),
  eol: 0,
  reprint: control("R"),
  discard: control("O"),
  werase: control("W"),
  lnext: control("V"),
  eol2: 0,
};

/** Whether a byte is a control character. */
export function isControl(byte: number): boolean {
  return byte < SPACE || byte === control("?");
}

/** Whether a byte continues a UTF-8 character, on a terminal that knows of those. */
export function continuesCharacter(byte: number, { iflag }: Termios): boolean {
  return (iflag & IUTF8) !== 0 && (byte & 0xc0) === 0x80;
}

/** Whether a newline also takes the cursor to the start of the line. */
export function returnsAtNewline({ oflag }: Termios): boolean {
  return (oflag & OPOST) !== 0 && (oflag & ONLCR) !== 0;
}
