// The console, as a kernel module: the host's three streams, of which any may be the terminal.

import { O_RDONLY, O_RDWR, O_WRONLY } from "../../abi/fcntl.ts";
import type { Directory } from "../fs/directory.ts";
import { OpenFile } from "../fs/open_file.ts";
import type { Kernel } from "../kernel.ts";
import type { KernelModule, Subsystem } from "../module.ts";
import type { Process } from "../process/process.ts";
import { ConsoleInput, ConsoleOutput, type HostStreams } from "./console.ts";
import type { Operator } from "./operator.ts";
import { DEFAULT_SIZE } from "./settings.ts";
import { Surroundings } from "./surroundings.ts";
import { Terminal } from "./terminal.ts";
import { CONSOLE_NUMBERS, TerminalDevice, TTY_NUMBERS } from "./terminal_device.ts";

const DESCRIPTORS = [0, 1, 2] as const;

/** What kind of terminal a machine has. */
export interface TerminalOptions {
  /** The window's height. The default is 24. */
  readonly rows?: number;
  /** Its width. The default is 80. */
  readonly columns?: number;
  /** Which of the descriptors 0, 1 and 2 lead to it. The default is all. Without 0, it has no keys. */
  readonly descriptors?: readonly number[];
}

/** The host's side of the console. */
export interface HostConsole {
  readonly streams: HostStreams;
  readonly operator?: Operator;
  /** It needs an operator. */
  readonly terminal?: TerminalOptions;
}

/** Gives each child of init its descriptors 0, 1 and 2, and lets the operator reach the machine. */
export function consoleModule({ streams, operator, terminal: options }: HostConsole): KernelModule {
  return (kernel) => {
    const { fs } = kernel;
    const attached = options && operator && attachTerminal(kernel, streams, operator, options);
    if (operator) kernel.outside = new Surroundings(kernel, operator, attached?.terminal);
    const openStream = (descriptor: 0 | 1 | 2): OpenFile =>
      descriptor === 0
        ? new OpenFile(fs, new ConsoleInput(fs.nextNumber(), streams), O_RDONLY, "the console")
        : new OpenFile(
          fs,
          new ConsoleOutput(fs.nextNumber(), streams, descriptor),
          O_WRONLY,
          "the console",
        );
    return {
      ...attached?.subsystem,
      syscalls: [],
      onSpawn({ files, group }: Process): void {
        if (attached) attached.terminal.foreground.group ||= group;
        for (const descriptor of DESCRIPTORS) {
          files.set(descriptor, attached?.open(descriptor) ?? openStream(descriptor), false);
        }
      },
    };
  };
}

interface AttachedTerminal {
  readonly terminal: Terminal;
  /** A new open file for one of the three descriptors, if that leads to the terminal. */
  open(descriptor: number): OpenFile | undefined;
  readonly subsystem: Omit<Subsystem, "syscalls">;
}

function attachTerminal(
  kernel: Kernel,
  streams: HostStreams,
  operator: Operator,
  { rows = DEFAULT_SIZE.rows, columns = DEFAULT_SIZE.columns, descriptors = DESCRIPTORS }:
    TerminalOptions,
): AttachedTerminal {
  const { fs } = kernel;
  const size = { rows, columns, width: 0, height: 0 };
  const terminal = new Terminal(kernel, streams, operator, descriptors.includes(1) ? 1 : 2, size);
  if (!descriptors.includes(0)) terminal.endInput();
  const device = new TerminalDevice(kernel, terminal, CONSOLE_NUMBERS);
  const dev = fs.root.entries.get("dev") as Directory;
  dev.link("console", device);
  dev.link("tty", new TerminalDevice(kernel, terminal, TTY_NUMBERS));
  const { foreground } = terminal;
  return {
    terminal,
    open(descriptor: number): OpenFile | undefined {
      if (!descriptors.includes(descriptor)) return undefined;
      const file = new OpenFile(fs, device, O_RDWR, "/dev/console");
      if (descriptor === 2) device.errorFiles.add(file);
      return file;
    },
    subsystem: {
      onFork(parent: Process, child: Process): void {
        if (foreground.detached.has(parent)) foreground.detached.add(child);
      },
      onExit({ pid }: Process): void {
        if (pid === foreground.session) foreground.hangUp();
      },
      terminalOf: (process) =>
        foreground.controls(process)
          ? { device: CONSOLE_NUMBERS, foreground: foreground.group }
          : undefined,
    },
  };
}
