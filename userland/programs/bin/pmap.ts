// pmap: shows a process's mappings, from /proc/PID/smaps.

import type { Script } from "kernlet";
import { basename } from "../kit/files.ts";
import { BadUsage, type Flags } from "../kit/flags.ts";
import { commandLine, numbersAfter, printable, readOfProcess } from "../kit/proc.ts";
import { quoteText } from "../kit/quote.ts";
import { type Manual, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "pmap",
  usage: "[OPTION]... PID...",
  flags: {
    "-x, --extended": "show how much of each is in RAM, and how much is dirty",
    "-p, --show-path": "show a file's whole path",
    "-q, --quiet": "leave out the heading and the total",
  },
};
/** The status of procps's pmap when a process is missing. */
const NOT_FOUND = 42;

interface Mapping {
  readonly address: string;
  /** Its size, what is in RAM, and what is dirty, in KiB. */
  readonly sizes: number[];
  readonly mode: string;
  readonly name: string;
}

const pmap: Script = utility(MANUAL, function* (tool, flags) {
  if (flags.operands.length === 0) throw new BadUsage("no process ID specified");
  for (const operand of flags.operands) {
    const pid = operand.match(/^(?:\/proc\/)?0*(\d+)$/)?.[1];
    if (!pid) throw new BadUsage(`invalid process ID ${quoteText(operand)}`);
    const name = yield* readOfProcess(tool, `${pid}/comm`);
    const cmdline = yield* readOfProcess(tool, `${pid}/cmdline`);
    const smaps = yield* readOfProcess(tool, `${pid}/smaps`);
    if (name === undefined || cmdline === undefined || smaps === undefined) {
      tool.status = NOT_FOUND;
      continue;
    }
    const mappings = smaps.split(/^(?=[\da-f]+-)/m).filter(Boolean).map((text) =>
      read(text, flags)
    );
    yield* tool.print(
      `${pid}:   ${commandLine(cmdline, name.slice(0, -1))}${smaps ? "" : " <defunct>"}`,
    );
    for (const line of table(mappings, flags)) yield* tool.print(line);
  }
});
export default pmap;

function read(text: string, flags: Flags): Mapping {
  const [, address, access, sharing, inode, path] = text.match(
    /^(\w+)\S+ (...)(.) \S+ \S+ (\d+) *(.*)/,
  )!;
  const size = (name: string): number => numbersAfter(name, text)[0];
  let name = path === "[stack]" ? "  [ stack ]" : "  [ anon ]";
  // A segment's id stands where a file's inode would.
  if (path.startsWith("/SYSV")) name = `  [ shmid=0x${Number(inode).toString(16)} ]`;
  else if (path.startsWith("/")) name = printable(flags.has("p") ? path : basename(path));
  return {
    address: address.padStart(16, "0"),
    sizes: [size("Size"), size("Rss"), size("Shared_Dirty") + size("Private_Dirty")],
    mode: `${access}${sharing === "s" ? "s" : "-"}-`,
    name,
  };
}

function table(mappings: Mapping[], flags: Flags): string[] {
  const totals = [0, 1, 2].map((at) => mappings.reduce((sum, { sizes }) => sum + sizes[at], 0));
  // The extended columns grow to hold their totals.
  const cells = (values: (string | number)[], filler = " "): string =>
    values.map((value, at) => `${value}`.padStart(Math.max(7, `${totals[at]}`.length), filler))
      .join(" ");
  const rows = mappings.map(({ address, sizes, mode, name }) =>
    `${address} ${flags.has("x") ? cells(sizes) : `${sizes[0]}K`.padStart(7)} ${mode} ${name}`
  );
  if (flags.has("q")) return rows;
  if (!flags.has("x")) return [...rows, ` total ${`${totals[0]}K`.padStart(17)}`];
  return [
    `Address          ${cells(["Kbytes", "RSS", "Dirty"])} Mode  Mapping`,
    ...rows,
    `---------------- ${cells(["", "", ""], "-")} `,
    `total kB         ${cells(totals)}`,
  ];
}
