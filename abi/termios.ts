// The flags of a terminal's settings, and the operands of the calls that change them.

/** Input flags, in `iflag`. */
export const IGNBRK = 0x1, BRKINT = 0x2, IGNPAR = 0x4, PARMRK = 0x8, INPCK = 0x10, ISTRIP = 0x20;
/** Input flags that turn line ends and capitals into others. */
export const INLCR = 0x40, IGNCR = 0x80, ICRNL = 0x100, IUCLC = 0x200;
/** Input flags for flow control, and the one that makes erasing take a whole UTF-8 character. */
export const IXON = 0x400, IXANY = 0x800, IXOFF = 0x1000, IMAXBEL = 0x2000, IUTF8 = 0x4000;
/** Output flags, in `oflag`. Without `OPOST`, none of the others counts. */
export const OPOST = 0x1, OLCUC = 0x2, ONLCR = 0x4, OCRNL = 0x8, ONOCR = 0x10, ONLRET = 0x20;
/** The output flags that turn tabs into spaces. */
export const XTABS = 0x1800;
/** Control flags, in `cflag`. They concern a serial line. */
export const CBAUD = 0x100f, B38400 = 0xf, CSIZE = 0x30, CS8 = 0x30, CREAD = 0x80, PARENB = 0x100;
/** Local flags, in `lflag`: keys that signal, editing by lines, and the keys that POSIX does not name. */
export const ISIG = 0x1, ICANON = 0x2, IEXTEN = 0x8000;
/** Local flags for echo. */
export const ECHO = 0x8, ECHOE = 0x10, ECHOK = 0x20, ECHONL = 0x40, ECHOCTL = 0x200, ECHOKE = 0x800;
/** Local flags: a signal keeps what was typed; a background job that writes is stopped. */
export const NOFLSH = 0x80, TOSTOP = 0x100;
/** When `tcsetattr` acts. The last also drops what was typed and not read. */
export const TCSANOW = 0, TCSADRAIN = 1, TCSAFLUSH = 2;
/** What `tcflush` drops. */
export const TCIFLUSH = 0, TCOFLUSH = 1, TCIOFLUSH = 2;
/** What `tcflow` does. */
export const TCOOFF = 0, TCOON = 1, TCIOFF = 2, TCION = 3;
