// Which program gdb has the symbols of.
//
// gdb is shown one process, whose threads are all those of the machine. So it knows one program at
// a time, and its breakpoints hold in each process that runs that one. To give it another, the stub
// tells it of an `execve`.

import { commandName, type Process } from "../../../kernel/process/process.ts";
import type { Thread } from "../../../kernel/process/thread.ts";
import { hartOf, readMemory, readWord } from "../machine_view.ts";

/** An executable, at the addresses that it has in some processes. */
export interface LoadedBinary {
  /** Its path in the machine. */
  readonly path: string;
  /** The auxiliary vector that it was started with, from which gdb learns those addresses. */
  readonly auxiliaryVector: Uint8Array;
}

/** The binaries that have been started. */
export class Programs {
  /** The one that gdb knows. */
  current!: LoadedBinary;
  /** The process that gdb follows into other programs; or the name of a program that it waits for. */
  followed: number | string = 0;
  /** They are the same in every run, and their objects are not. */
  readonly #byLayout = new Map<string, LoadedBinary>();
  readonly #byImage = new WeakMap<Process["image"], LoadedBinary | undefined>();

  /** Notes the program of a process that has not run it yet. */
  readonly onLoad = ({ image, leader }: Process): void => {
    if (!hartOf(leader) || !image.file) return;
    const layout = layoutOf(image);
    if (this.#byLayout.has(layout)) return;
    this.#byLayout.set(layout, {
      path: image.file.path,
      auxiliaryVector: auxiliaryVectorOf(leader),
    });
  };

  /** What a thread runs, unless that is a script. */
  of({ process: { image } }: Thread): LoadedBinary | undefined {
    if (!this.#byImage.has(image)) this.#byImage.set(image, this.#byLayout.get(layoutOf(image)));
    return this.#byImage.get(image);
  }

  /** Whether a thread runs the program that gdb knows. */
  isKnown(thread: Thread): boolean {
    return this.of(thread) === this.current;
  }

  /** Whether gdb is to have the symbols of whatever binary a thread runs. */
  follows({ pid, process }: Thread): boolean {
    return this.followed === pid || this.followed === commandName(process.image);
  }
}

function layoutOf({ file, space }: Process["image"]): string {
  return JSON.stringify([file?.inode.number, space.shifts]);
}

/** On a new program's stack it comes after `argc` and two lists that each end with 0. */
function auxiliaryVectorOf({ space, context: { stackPointer } }: Thread): Uint8Array {
  let start = stackPointer + 8 * (readWord(space, stackPointer) + 2);
  while (readWord(space, start) !== 0) start += 8;
  start += 8;
  let end = start;
  while (readWord(space, end) !== 0) end += 16;
  return readMemory(space, start, end + 16 - start);
}
