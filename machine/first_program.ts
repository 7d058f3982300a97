// Puts the first program's binary in the machine, and says how it and its companions are to start.

import { O_RDONLY } from "../abi/fcntl.ts";
import { OpenFile } from "../kernel/fs/open_file.ts";
import type { Start } from "../kernel/run.ts";
import { scriptExecutable } from "../userland/script/task.ts";
import type { Site } from "./given_files.ts";
import { install, isVacant } from "./install.ts";
import type { Program } from "./options.ts";

/** Says how the first program starts. */
export function firstStart(
  site: Site,
  program: Program,
  argv: readonly string[],
  cwd: string,
): Start {
  if (!(program instanceof Uint8Array)) {
    return { executable: scriptExecutable(program, "the script", site.locateCalls), argv };
  }
  // A binary is mapped from a file. That goes where its name says, so that it can exec itself.
  const { kernel, hardware, credentials } = site;
  const [name = ""] = argv;
  hardware.requireRunnable(program, name);
  let path = `${name.startsWith("/") ? "" : cwd}/${name}`.replace(/\/(\.?\/)+/g, "/");
  for (let count = 0; !isVacant(kernel, path); count++) path = `/program${count || ""}`;
  const inode = install(kernel, credentials, path, program)!;
  const executable = hardware.binaryFormat(inode)!;
  return executable.loader === undefined
    ? { executable, file: new OpenFile(kernel.fs, inode, O_RDONLY, path), argv }
    : startFrom(path, argv);
}

/** Says how a program of the option `alongside` starts. */
export function companionStart(argv: readonly string[]): Start {
  return startFrom(argv[0].includes("/") ? argv[0] : `/bin/${argv[0]}`, argv);
}

function startFrom(path: string, argv: readonly string[]): Start {
  return { executable: scriptExecutable(function* () {}, path, false), becomes: path, argv };
}
