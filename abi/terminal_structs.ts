// The requests that `ioctl` makes of a terminal, and their structs.

import { Layout } from "./layout.ts";

/** The requests by name. Each of the two `TCSETS` families is in the order of `TCSANOW` and its kin. */
export const TERMINAL_REQUESTS = {
  TCGETS: 0x5401,
  TCSETS: 0x5402,
  TCSETSW: 0x5403,
  TCSETSF: 0x5404,
  TCSBRK: 0x5409,
  TCXONC: 0x540a,
  TCFLSH: 0x540b,
  TIOCSCTTY: 0x540e,
  TIOCGPGRP: 0x540f,
  TIOCSPGRP: 0x5410,
  TIOCOUTQ: 0x5411,
  TIOCGWINSZ: 0x5413,
  TIOCSWINSZ: 0x5414,
  TIOCNOTTY: 0x5422,
  TCSBRKP: 0x5425,
  TIOCGSID: 0x5429,
  TCGETS2: 0x802c_542a,
  TCSETS2: 0x402c_542b,
  TCSETSW2: 0x402c_542c,
  TCSETSF2: 0x402c_542d,
} as const;

/** A terminal's settings. What C keeps in the array `c_cc` has names here. A key of 0 is switched off. */
export interface Termios {
  /** Input flags, such as `ICRNL`. */
  iflag: number;
  /** Output flags, such as `OPOST`. */
  oflag: number;
  /** Control flags, such as `CS8`. */
  cflag: number;
  /** Local flags, such as `ICANON` and `ECHO`. */
  lflag: number;
  /** The key that sends `SIGINT`: Ctrl-C. */
  intr: number;
  /** The key that sends `SIGQUIT`: Ctrl-\. */
  quit: number;
  /** The key that erases a character: Backspace. */
  erase: number;
  /** The key that erases the line: Ctrl-U. */
  kill: number;
  /** The key that ends the input: Ctrl-D. */
  eof: number;
  /** Without `ICANON`, how long a read waits, in tenths of a second. */
  time: number;
  /** Without `ICANON`, how many bytes a read waits for. */
  min: number;
  /** The key that lets output go on: Ctrl-Q. */
  start: number;
  /** The key that holds output: Ctrl-S. */
  stop: number;
  /** The key that sends `SIGTSTP`: Ctrl-Z. */
  susp: number;
  /** Another key that ends a line. */
  eol: number;
  /** The key that shows the line again: Ctrl-R. */
  reprint: number;
  /** Ctrl-O, which Linux keeps and does nothing with. */
  discard: number;
  /** The key that erases a word: Ctrl-W. */
  werase: number;
  /** The key that makes the next one plain: Ctrl-V. */
  lnext: number;
  /** A third key that ends a line. */
  eol2: number;
}

/** The kernel's `struct termios`, which is shorter than the C library's. */
export const TERMIOS: Layout<Termios> = new Layout<Termios>(36, {
  iflag: [0, "u32"],
  oflag: [4, "u32"],
  cflag: [8, "u32"],
  lflag: [12, "u32"],
  intr: [17, "u8"],
  quit: [18, "u8"],
  erase: [19, "u8"],
  kill: [20, "u8"],
  eof: [21, "u8"],
  time: [22, "u8"],
  min: [23, "u8"],
  start: [25, "u8"],
  stop: [26, "u8"],
  susp: [27, "u8"],
  eol: [28, "u8"],
  reprint: [29, "u8"],
  discard: [30, "u8"],
  werase: [31, "u8"],
  lnext: [32, "u8"],
  eol2: [33, "u8"],
});

/** What `struct termios2` has behind a `struct termios`. */
export const LINE_SPEEDS: Layout<{ input: number; output: number }> = new Layout(8, {
  input: [0, "u32"],
  output: [4, "u32"],
});

/** The size of a terminal's window, in characters. */
export interface WindowSize {
  /** Its height. */
  rows: number;
  /** Its width. */
  columns: number;
}

/** `struct winsize`, which has the size in pixels too. */
export const WINSIZE: Layout<WindowSize & { width: number; height: number }> = new Layout(8, {
  rows: [0, "u16"],
  columns: [2, "u16"],
  width: [4, "u16"],
  height: [6, "u16"],
});
