// The console, as a kernel module.

import { O_RDONLY, O_WRONLY } from "../../abi/fcntl.ts";
import type { Inode } from "../fs/inode.ts";
import { OpenFile } from "../fs/open_file.ts";
import type { KernelModule } from "../module.ts";
import type { Process } from "../process/process.ts";
import { ConsoleInput, ConsoleOutput, type HostStreams } from "./console.ts";

/** Gives each first process the host's streams as its descriptors 0, 1 and 2. */
export function consoleModule(host: HostStreams): KernelModule {
  return ({ fs }) => ({
    syscalls: [],
    onSpawn({ files }: Process): void {
      const open = (inode: Inode, access: number): OpenFile =>
        new OpenFile(fs, inode, access, "the console");
      files.set(0, open(new ConsoleInput(fs.nextNumber(), host), O_RDONLY), false);
      for (const descriptor of [1, 2] as const) {
        const output = new ConsoleOutput(fs.nextNumber(), host, descriptor);
        files.set(descriptor, open(output, O_WRONLY), false);
      }
    },
  });
}
