// /proc, as a kernel module.

import type { KernelModule } from "../module.ts";
import { machineFiles } from "./machine_files.ts";
import { ProcRoot } from "./proc_root.ts";
import type { Shows } from "./text.ts";

/** Adds `/proc` to a kernel. Other modules supply their own files in it. */
export function procfsModule(shows: Shows = () => true): KernelModule {
  return (kernel) => {
    kernel.fs.root.link("proc", new ProcRoot(kernel, shows));
    return { syscalls: [], procFiles: () => machineFiles(kernel, shows) };
  };
}
