// Files of /proc that show and set a module's numbers.

import { EINVAL } from "../../abi/errno.ts";
import type { Ranges } from "../limits.ts";
import type { ProcFile } from "../module.ts";

/** A file for each setting that `ranges` names, in a folder below `/proc`. */
export function settingsFiles<Name extends string>(
  values: Record<NoInfer<Name>, number>,
  ranges: Ranges<Name>,
  folderOf: (name: string) => string = () => "sys/kernel",
): Record<string, ProcFile> {
  return Object.fromEntries(
    Object.entries(ranges).map((
      [name, range],
    ) => [`${folderOf(name)}/${name}`, settingsFile(values, { [name]: range } as Ranges<Name>)]),
  );
}

/** A `/proc/sys` file of whole numbers: the fields of `values` that `ranges` names, in its order. */
export function settingsFile<Name extends string>(
  values: Record<NoInfer<Name>, number>,
  ranges: Ranges<Name>,
): ProcFile {
  const names = Object.keys(ranges) as Name[];
  // A number this large stands for all ones; see `abi/layout.ts`.
  const show = (value: number): bigint => value >= 2 ** 64 ? 2n ** 64n - 1n : BigInt(value);
  return {
    read: () => `${names.map((name) => show(values[name])).join("\t")}\n`,
    write(text: string): number {
      const words = text.trim().split(/\s+/).slice(0, names.length);
      const valid = words.every((word, index) => {
        const [min, max] = ranges[names[index]];
        return /^-?\d+$/.test(word) && Number(word) >= min && Number(word) <= max;
      });
      if (!valid) return -EINVAL;
      words.forEach((word, index) => values[names[index]] = Number(word));
      return 0;
    },
  };
}
