// The terminal's two names: /dev/console, and /dev/tty for those whose controlling terminal it is.

import { ENXIO } from "../../abi/errno.ts";
import { S_IFCHR } from "../../abi/fcntl.ts";
import type { Stat } from "../../abi/structs.ts";
import type { AddressSpace } from "../../mm/address_space.ts";
import { Inode, type InodeKind, TMPFS, type Transfer } from "../fs/inode.ts";
import type { OpenFile } from "../fs/open_file.ts";
import type { Readiness } from "../fs/readiness.ts";
import type { Direction } from "../fs/transfer.ts";
import type { Kernel } from "../kernel.ts";
import type { Blocking } from "../scheduling/wait.ts";
import type { Terminal } from "./terminal.ts";
import { controlTerminal } from "./terminal_control.ts";

/** Linux's major and minor numbers for them. */
export const TTY_NUMBERS = 0x500, CONSOLE_NUMBERS = 0x501;
const TERMINAL: InodeKind = {
  type: S_IFCHR,
  fileSystem: TMPFS,
  isStream: true,
  console: "terminal",
};

/** An inode that leads to the terminal. */
export class TerminalDevice extends Inode {
  override readonly readiness: Readiness;
  /** The open files that stand for the host's standard error. */
  readonly errorFiles: WeakSet<OpenFile> = new WeakSet();

  constructor(
    private readonly kernel: Kernel,
    private readonly terminal: Terminal,
    private readonly numbers: number,
  ) {
    super(TERMINAL, { number: kernel.fs.nextNumber(), mode: 0o666 });
    this.readiness = terminal.readiness;
  }

  override open(): number {
    const isOwn = this.terminal.foreground.controls(this.kernel.running!.process);
    return isOwn || this.numbers === CONSOLE_NUMBERS ? 0 : -ENXIO;
  }

  override read(transfer: Transfer): Blocking {
    return this.terminal.read(transfer);
  }

  override write(transfer: Transfer): Blocking {
    return this.terminal.write(
      transfer,
      this.errorFiles.has(transfer.file) ? 2 : this.terminal.echoesTo,
    );
  }

  /** A read gives a whole line. */
  override shortCount(direction: Direction, moved: number): number | undefined {
    return direction === "write" ? moved >> 1 : undefined;
  }

  override poll(): number {
    return this.terminal.poll();
  }

  override unread(): number {
    return this.terminal.unread();
  }

  override control(request: number, _space: AddressSpace, argument: number): number {
    return controlTerminal(this.terminal, this.kernel.running!, request, argument);
  }

  override stat(): Partial<Stat> {
    return { ...super.stat(), rdev: this.numbers, blksize: 1024 };
  }
}
