// free: shows how much memory is used, from /proc/meminfo.

import type { Script } from "kernlet";
import { BadUsage } from "../kit/flags.ts";
import { numbersAfter, readProc } from "../kit/proc.ts";
import { quoteText } from "../kit/quote.ts";
import { Fatal, type Manual, utility } from "../kit/utility.ts";

const MANUAL: Manual = {
  name: "free",
  usage: "[OPTION]...",
  flags: {
    "-b, --bytes": "count in bytes",
    "-k, --kibi": "count in KiB, as by default",
    "-m, --mebi": "count in MiB",
    "-g, --gibi": "count in GiB",
    "-h, --human": "give each number a unit of its own",
    "-w, --wide": "show buffers and cache apart",
    "-t, --total": "add a line for memory and swap together",
  },
};
/** The flag for each power of 1024. */
const UNITS = ["b", "k", "m", "g"];

const free: Script = utility(MANUAL, function* (tool, flags) {
  if (flags.operands.length > 0) {
    throw new BadUsage(`extra operand ${quoteText(flags.operands[0])}`);
  }
  if (flags.given.filter(({ name }) => UNITS.includes(name)).length > 1) {
    throw new Fatal("Multiple unit options don't make sense.");
  }
  const unit = 1024 ** UNITS.indexOf(flags.last(...UNITS) ?? "k");
  const meminfo = yield* readProc(tool, "meminfo");
  const size = (name: string): number => numbersAfter(name, meminfo)[0] * 1024;
  const [total, available] = [size("MemTotal"), size("MemAvailable")];
  const [buffers, cache] = [size("Buffers"), size("Cached") + size("SReclaimable")];
  const caches = flags.has("w") ? { buffers, cache } : { "buff/cache": buffers + cache };
  const used = total - available;
  const memory = {
    total,
    used,
    free: size("MemFree"),
    shared: size("Shmem"),
    ...caches,
    available,
  };
  const swap = [size("SwapTotal"), size("SwapTotal") - size("SwapFree"), size("SwapFree")];

  const line = (label: string, cells: string[]): string =>
    label.padEnd(8) + cells.map((cell) => ` ${cell.padStart(11)}`).join("");
  const row = (label: string, sizes: number[]): string =>
    line(
      label,
      sizes.map((bytes) => flags.has("h") ? human(bytes) : `${Math.floor(bytes / unit)}`),
    );
  const sizes = Object.values(memory);
  yield* tool.print(line("", Object.keys(memory)), row("Mem:", sizes), row("Swap:", swap));
  if (flags.has("t")) yield* tool.print(row("Total:", swap.map((bytes, at) => bytes + sizes[at])));
});
export default free;

/** The most exact spelling that fits in five characters. */
function human(bytes: number): string {
  const spellings = ["Ki", "Mi", "Gi", "Ti"].flatMap((unit, index) => {
    const count = bytes / 1024 ** (index + 1);
    return [count.toFixed(1) + unit, Math.floor(count) + unit];
  });
  return bytes < 1000 ? `${bytes}B` : spellings.find(({ length }) => length <= 5)!;
}
