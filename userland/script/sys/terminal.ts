import { UINT32 } from "../../../abi/structs.ts";
import {
  TERMINAL_REQUESTS,
  TERMIOS,
  type Termios,
  type WindowSize,
  WINSIZE,
} from "../../../abi/terminal_structs.ts";
import { TCSAFLUSH, TCSANOW } from "../../../abi/termios.ts";
import type { Operation } from "../operation.ts";
import { BaseSys } from "./base.ts";
import { input, output } from "./pointee.ts";

const { TCGETS, TCSETS, TIOCGPGRP, TIOCSPGRP, TIOCGWINSZ } = TERMINAL_REQUESTS;

/**
 * The terminal. On any other file these fail with `ENOTTY`.
 *
 * @internal
 */
export class TerminalSys extends BaseSys {
  /** Whether a descriptor is a terminal. */
  isatty(descriptor: number): Operation<boolean> {
    return this.steps(function* () {
      return (yield* this.tcgetattr(descriptor, {})) === 0;
    });
  }

  /** Fills `settings` with a terminal's. */
  tcgetattr(descriptor: number, settings: Partial<Termios> | number): Operation<number> {
    return this.call("ioctl", descriptor, TCGETS, output(TERMIOS, settings));
  }

  /** Replaces all of a terminal's settings. `when` is `TCSANOW`, `TCSADRAIN` or `TCSAFLUSH`. */
  tcsetattr(
    descriptor: number,
    when: number,
    settings: Partial<Termios> | number,
  ): Operation<number> {
    const request = when >= TCSANOW && when <= TCSAFLUSH ? TCSETS + when : NaN;
    return this.call("ioctl", descriptor, request, input(TERMIOS, settings));
  }

  /** The process group that is in a terminal's foreground. */
  tcgetpgrp(descriptor: number): Operation<number> {
    return this.steps(function* () {
      const group = { value: -1 };
      yield* this.call("ioctl", descriptor, TIOCGPGRP, output(UINT32, group));
      return group.value;
    });
  }

  /** Puts a process group in a terminal's foreground. */
  tcsetpgrp(descriptor: number, group: number): Operation<number> {
    return this.call("ioctl", descriptor, TIOCSPGRP, input(UINT32, { value: group }));
  }

  /** Fills `size` with that of a terminal's window. */
  tcgetwinsize(descriptor: number, size: Partial<WindowSize> | number): Operation<number> {
    return this.call("ioctl", descriptor, TIOCGWINSZ, output(WINSIZE, size));
  }
}
