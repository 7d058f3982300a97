// What swap costs the host: each policy beside a run without swap, and one major fault.

import { Machine, MAP_ANONYMOUS, MAP_PRIVATE, PAGE_SIZE, PROT_WRITE } from "kernlet";
import { POLICY_NAMES } from "../../machine/options.ts";
import { crossBuild } from "../support/host.ts";
import { duration, row, timeRound } from "./timing.ts";

export async function paging(folder) {
  const binary = await crossBuild(folder, "-O2", `${import.meta.dirname}/workloads.c`);
  for (const [name, workload] of [["qsort of 100,000", "sort"], ["hash of 1 MiB", "hash"]]) {
    const time = (options, count) =>
      timeRound(
        count,
        (count) => new Machine(options).run(binary, ["workloads", workload, `${count}`]),
      );
    const scale = workload === "hash" ? 20 : 1;
    const plain = await time({}, 10 * scale);
    for (const replace of POLICY_NAMES) {
      const own = await time({ resident: 128, replace }, scale);
      row(
        `${replace}: ${name}`,
        duration(plain),
        duration(own),
        `${(own / plain).toFixed(1)}× as long`,
      );
    }
  }
  const machine = new Machine({ resident: 128, replace: "fifo" });
  const fault = await timeRound(300_000, (count) =>
    machine.run(function* (sys) {
      const start = yield* sys.mmap(0, 256 * PAGE_SIZE, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS);
      for (let lap = 0; lap < count; lap++) yield* sys.store8(start + lap % 256 * PAGE_SIZE, 1);
    }));
  row("script: a major fault, with its write", "", duration(fault));
}
