// What every utility does alike: it reads its flags, prints, complains, and ends with a status.

import {
  fromOsString,
  MAP_ANONYMOUS,
  MAP_PRIVATE,
  PAGE_SIZE,
  PROT_WRITE,
  type Script,
  type Sys,
} from "kernlet";
import { BadUsage, Flags, type FlagTable } from "./flags.ts";
import { strerror } from "./strerror.ts";

/** A function that makes syscalls, and so is called with `yield*`. */
export type Steps<T = void> = Generator<unknown, T, unknown>;

/** Ends a utility, with this message after its name. */
export class Fatal extends Error {}

/** What a utility says of itself. */
export interface Manual {
  readonly name: string;
  /** What follows the name in the first line of `--help`. */
  readonly usage: string;
  readonly flags?: FlagTable;
  /** Rewrites the arguments, where they are not as `getopt` would have them. */
  readonly normalize?: (args: string[]) => string[];
  /** The status after an error. The default is 1. */
  readonly errorStatus?: number;
}

/** One run of a utility. */
export class Tool {
  /** The exit status so far. */
  status = 0;
  /** In bytes. The first few pages are free. */
  #claimed = 16 * PAGE_SIZE;

  constructor(readonly sys: Sys, private readonly manual: Manual) {}

  /** Writes to standard output, or ends the utility if it cannot. A name keeps its exact bytes. */
  *write(data: string | Uint8Array): Steps {
    const bytes = typeof data === "string" ? fromOsString(data) : data;
    if ((yield* this.sys.writeAll(1, bytes)) < 0) throw new Fatal(this.withReason("write error"));
  }

  /** Writes each text with a newline. */
  print(...lines: string[]): Steps {
    return this.write(lines.map((line) => `${line}\n`).join(""));
  }

  /** Says something on standard error. */
  *warn(message: string): Steps {
    yield* this.sys.writeAll(2, fromOsString(`${this.manual.name}: ${message}\n`));
  }

  /** Reports an error, after which the utility goes on but cannot end with 0. */
  *error(message: string, status: number = this.manual.errorStatus ?? 1): Steps {
    this.status = Math.max(this.status, status);
    yield* this.warn(message);
  }

  /** `error`, for the call that has just failed. */
  perror(message: string, status?: number): Steps {
    return this.error(this.withReason(message), status);
  }

  /**
   * Takes RAM from the machine, up to `bytes` in all, for what the utility keeps in JavaScript values.
   * Otherwise a guest could fill the host's memory by starting many.
   */
  *claim(bytes: number): Steps {
    if (bytes <= this.#claimed) return;
    const length = Math.max(bytes - this.#claimed, 16 * PAGE_SIZE);
    const start = yield* this.sys.mmap(0, length, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS);
    if (start < 0) throw new Fatal("memory exhausted");
    for (let at = 0; at < length; at += PAGE_SIZE) yield* this.sys.store8(start + at, 0);
    this.#claimed += length;
  }

  /** A message, followed by why the last call failed. */
  withReason(message: string): string {
    return `${message}: ${strerror(this.sys.errno)}`;
  }
}

/** Makes a utility's script. `main` may throw `Fatal` or `BadUsage`. */
export function utility(manual: Manual, main: (tool: Tool, flags: Flags) => Steps): Script {
  const { name, usage, normalize = (args) => args } = manual;
  const table = { ...manual.flags, "--help": "show this" };
  return function* (sys: Sys): Steps<number> {
    const tool = new Tool(sys, manual);
    try {
      const flags = new Flags(table, normalize(sys.argv.slice(1)));
      if (flags.has("help")) yield* tool.print(`Usage: ${name} ${usage}`, ...describe(table));
      else yield* main(tool, flags);
    } catch (thrown) {
      if (thrown instanceof BadUsage) {
        yield* tool.error(`${thrown.message}\nTry '${name} --help' for more information.`);
      } else if (thrown instanceof Fatal) yield* tool.error(thrown.message);
      else throw thrown;
    }
    return tool.status;
  };
}

function describe(table: FlagTable): string[] {
  const width = Math.max(...Object.keys(table).map(({ length }) => length));
  return Object.entries(table).map(([flag, meaning]) => `  ${flag.padEnd(width)}  ${meaning}`);
}
