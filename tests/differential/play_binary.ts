// Plays a sequence on kernlet with `player.c` itself, compiled for riscv64.

import { explain, Machine } from "kernlet";
import { crossBuild } from "../support/host.ts";
import { encode, PLAYER_ARGS } from "./linux.ts";
import { PLAIN_USER, type Sequence } from "./sequence.ts";
import { onEveryVariant } from "./paging.ts";

/** Builds the player, and returns what plays one sequence on a fresh machine. */
export async function binaryPlayer(folder: string): Promise<(sequence: Sequence) => string[]> {
  const player = await crossBuild(folder, "-DFRESH_MACHINE", ...PLAYER_ARGS);
  return (sequence) =>
    onEveryVariant((options) => {
      const id = sequence.root ? 0 : PLAIN_USER;
      const stdin = encode({ ...sequence, limits: {} }).join("\n");
      const report = new Machine({
        memory: 6 * 2 ** 20,
        uid: id,
        gid: id,
        limits: sequence.limits,
        stdin,
        ...options,
      }).run(player);
      return [
        ...report.stdout.split("\n").filter(Boolean),
        ...report.status === 0 ? [] : [report.stderr, ...explain(report)],
      ];
    });
}
