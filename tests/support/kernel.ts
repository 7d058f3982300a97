// Boots a kernel by hand, for tests that need its insides.

import type { Script } from "kernlet";
import { roundRobin } from "../../kernel/scheduling/chooser.ts";
import { allIds } from "../../kernel/process/credentials.ts";
import { install } from "../../machine/install.ts";
import { Kernel, type KernelConfig } from "../../kernel/kernel.ts";
import { Limits } from "../../kernel/limits.ts";
import type { KernelModule } from "../../kernel/module.ts";
import { run } from "../../kernel/run.ts";
import { standardModules } from "../../machine/standard_modules.ts";
import { PhysicalMemory } from "../../mm/physical_memory.ts";
import { Ram } from "../../mm/ram.ts";
import { scriptExecutable } from "../../userland/script/task.ts";

const STANDARD = standardModules({ streams: { read: () => 0, write: (_, { length }) => length } });

/** A kernel with a machine's modules, and any further ones. */
export function bootKernel(...modules: KernelModule[]): Kernel {
  return bootKernelWith({ modules: [...STANDARD, ...modules] });
}

/** A small kernel, with some of its parts replaced. */
export function bootKernelWith(parts: Partial<KernelConfig>): Kernel {
  return new Kernel({
    memory: new PhysicalMemory(new Ram(64)),
    chooser: roundRobin,
    limits: new Limits(),
    modules: STANDARD,
    checkEverySyscall: true,
    ...parts,
  });
}

/** Runs a script on such a kernel as root, with `/true` to exec. Returns the exit status. */
export function runOn(kernel: Kernel, script: Script): number {
  const credentials = { uid: allIds(0), gid: allIds(0), groups: [] };
  install(kernel, credentials, "/true", scriptExecutable(function* () {}, "/true", false));
  return run(kernel, {
    executable: scriptExecutable(script, "the script", false),
    argv: ["script"],
    credentials,
    maxSteps: 1e6,
  }).status;
}
