// Puts the first program's binary in the machine, and says how it is to start.

import { O_RDONLY } from "../abi/fcntl.ts";
import { OpenFile } from "../kernel/fs/open_file.ts";
import type { Kernel } from "../kernel/kernel.ts";
import type { Credentials } from "../kernel/process/credentials.ts";
import type { Job } from "../kernel/run.ts";
import type { Hardware } from "../userland/riscv/mod.ts";
import { scriptExecutable } from "../userland/script/task.ts";
import { install, isVacant } from "./install.ts";

/** A binary is mapped from a file. That goes where its name says, so that it can exec itself. */
export function installFirst(
  kernel: Kernel,
  hardware: Hardware,
  owner: Credentials,
  bytes: Uint8Array,
  name: string,
): Pick<Job, "executable" | "file" | "becomes"> {
  hardware.requireRunnable(bytes, name);
  let path = `/${name.replace(/^(\.?\/)+/, "")}`;
  for (let count = 0; !isVacant(kernel, path); count++) path = `/program${count || ""}`;
  const inode = install(kernel, owner, path, bytes)!;
  const executable = hardware.binaryFormat(inode)!;
  return executable.loader === undefined
    ? { executable, file: new OpenFile(kernel.fs, inode, O_RDONLY, path) }
    : { executable: scriptExecutable(function* () {}, name, false), becomes: path };
}
