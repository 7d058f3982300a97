// The requests that `ioctl` makes of a terminal. `tcgetattr`, `tcsetpgrp` and their kin are these.

import { EINVAL, EIO, ENOTTY, EPERM, ESRCH } from "../../abi/errno.ts";
import { SIGTTOU } from "../../abi/signals.ts";
import { UINT32 } from "../../abi/structs.ts";
import {
  LINE_SPEEDS,
  TERMINAL_REQUESTS,
  TERMIOS,
  type Termios,
  WINSIZE,
} from "../../abi/terminal_structs.ts";
import {
  CBAUD,
  CREAD,
  CS8,
  PARENB,
  PARMRK,
  TCIFLUSH,
  TCIOFLUSH,
  TCION,
  TCOOFF,
  TCOON,
} from "../../abi/termios.ts";
import { copyOut, readStruct } from "../../mm/user_copy.ts";
import { isRoot } from "../process/credentials.ts";
import { membersOf } from "../process/job_control.ts";
import type { Thread } from "../process/thread.ts";
import type { Foreground } from "./foreground.ts";
import type { Terminal } from "./terminal.ts";

const R = TERMINAL_REQUESTS;
const [ECHOPRT, EXTPROC] = [0x400, 0x1_0000];
/** The requests that a background job is stopped for. */
// deno-fmt-ignore
const CHANGES: readonly number[] = [
  R.TCSETS, R.TCSETSW, R.TCSETSF, R.TCSETS2, R.TCSETSW2, R.TCSETSF2,
  R.TCSBRK, R.TCSBRKP, R.TCXONC, R.TCFLSH,
];
/** Bits a second, by the `CBAUD` bits of `cflag`. */
// deno-fmt-ignore
const SPEEDS = [
  [0, 50, 75, 110, 134, 150, 200, 300, 600, 1200, 1800, 2400, 4800, 9600, 19200, 38400],
  [0, 57600, 115200, 230400, 460800, 500e3, 576e3, 921600, 1e6, 1152e3, 15e5, 2e6, 25e5, 3e6, 35e5, 4e6],
];

/** Answers a request of the running thread's. */
export function controlTerminal(
  terminal: Terminal,
  thread: Thread,
  request: number,
  argument: number,
): number {
  const { space, process } = thread;
  const { foreground, settings } = terminal;
  const put = (value: number): number => copyOut(space, argument, UINT32.encode({ value }));
  const error = CHANGES.includes(request) ? foreground.admit(SIGTTOU) : 0;
  if (error) return error;
  switch (request) {
    case R.TCGETS:
      return copyOut(space, argument, TERMIOS.encode(settings));
    case R.TCGETS2: {
      const speed = SPEEDS[(settings.cflag & CBAUD) >> 12][settings.cflag & 0xf];
      const bytes = LINE_SPEEDS.append(TERMIOS.append([], settings), {
        input: speed,
        output: speed,
      });
      return copyOut(space, argument, Uint8Array.from(bytes));
    }
    // Output never waits inside the terminal, so there is none to drain.
    case R.TCSETS:
    case R.TCSETSW:
    case R.TCSETSF:
    case R.TCSETS2:
    case R.TCSETSW2:
    case R.TCSETSF2: {
      const wanted = readStruct(space, argument, TERMIOS);
      if (typeof wanted === "number") return wanted;
      if (request === R.TCSETSF || request === R.TCSETSF2) terminal.input.flush();
      terminal.configure(supported(wanted));
      return 0;
    }
    case R.TCSBRK:
    case R.TCSBRKP:
      return 0;
    case R.TIOCOUTQ:
      return put(0);
    case R.TCFLSH:
      if (argument === TCIFLUSH || argument === TCIOFLUSH) terminal.input.flush();
      return argument <= TCIOFLUSH ? 0 : -EINVAL;
    case R.TCXONC:
      if (argument === TCOOFF || argument === TCOON) {
        terminal.holdOutput(argument === TCOOFF, "call");
      }
      return argument <= TCION ? 0 : -EINVAL;
    case R.TIOCGWINSZ:
      return copyOut(space, argument, WINSIZE.encode(terminal.size));
    case R.TIOCSWINSZ: {
      const size = readStruct(space, argument, WINSIZE);
      if (typeof size === "number") return size;
      terminal.resize(size);
      return 0;
    }
    case R.TIOCGPGRP:
      return foreground.controls(process) ? put(foreground.group) : -ENOTTY;
    case R.TIOCGSID:
      return foreground.controls(process) ? put(foreground.session) : -ENOTTY;
    case R.TIOCSPGRP:
      return setForeground(terminal, thread, argument);
    case R.TIOCSCTTY:
      return acquire(foreground, thread, argument === 1);
    case R.TIOCNOTTY:
      if (!foreground.controls(process)) return -ENOTTY;
      if (process.pid === process.session) foreground.hangUp();
      foreground.detached.add(process);
      return 0;
    default:
      return -ENOTTY;
  }
}

/** The settings without what the terminal cannot do, which is how POSIX has it refuse a flag. */
function supported(wanted: Termios): Termios {
  return {
    ...wanted,
    iflag: wanted.iflag & ~PARMRK,
    // As on Linux's pseudo-terminals, a character always has eight bits.
    cflag: (wanted.cflag & ~PARENB) | CS8 | CREAD,
    lflag: wanted.lflag & ~(ECHOPRT | EXTPROC),
  };
}

function setForeground(
  terminal: Terminal,
  { kernel, process, space }: Thread,
  address: number,
): number {
  const { foreground } = terminal;
  const error = foreground.admit(SIGTTOU);
  if (error) return error === -EIO ? -ENOTTY : error;
  const wanted = readStruct(space, address, UINT32);
  if (typeof wanted === "number") return wanted;
  const group = wanted.value | 0;
  if (group < 0) return -EINVAL;
  if (!foreground.controls(process)) return -ENOTTY;
  const member = membersOf(kernel, group)[0] ?? kernel.processes.get(group);
  if (!member) return -ESRCH;
  if (member.session !== process.session) return -EPERM;
  foreground.group = group;
  terminal.markUsed();
  return 0;
}

/** Makes it the controlling terminal of the caller's session. Only root can take it from another. */
function acquire(
  foreground: Foreground,
  { process, credentials }: Thread,
  takesByForce: boolean,
): number {
  if (process.pid !== process.session) return -EPERM;
  if (foreground.session === process.session) return 0;
  if (foreground.session !== 0 && !(takesByForce && isRoot(credentials))) return -EPERM;
  foreground.giveTo(process);
  return 0;
}
