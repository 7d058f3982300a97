// Puts in a machine the files, links and programs that its options give.

import { toBytes } from "../abi/text.ts";
import type { Directory } from "../kernel/fs/directory.ts";
import { RegularFile } from "../kernel/fs/regular_file.ts";
import type { Kernel } from "../kernel/kernel.ts";
import type { Credentials } from "../kernel/process/credentials.ts";
import { hasShebang } from "../kernel/process/shebang.ts";
import type { Hardware } from "../userland/riscv/mod.ts";
import { type Script, scriptExecutable } from "../userland/script/task.ts";
import { install } from "./install.ts";
import { LazyFolder } from "./lazy_folder.ts";
import type { Differences } from "./older_versions/mod.ts";
import type { MachineOptions, Program } from "./options.ts";

/** What is needed to put a program in a booting machine. */
export interface Site {
  readonly kernel: Kernel;
  readonly hardware: Hardware;
  /** The user, who owns all that is given. */
  readonly credentials: Credentials;
  /** Whether scripts note the line of every call. */
  readonly locateCalls: boolean;
}

/** Installs them all. */
export function installGiven(
  site: Site,
  { files = {}, links = {}, programs = {}, utilities }: MachineOptions,
  { olderUtilities, hasNoInterpreters }: Differences = {},
): void {
  const { kernel, credentials } = site;
  if (utilities && !olderUtilities) addBin(site, utilities);
  for (const [path, contents] of Object.entries(files)) {
    const file = install(kernel, credentials, path, contents === null ? null : toBytes(contents));
    if (file?.origin && hasShebang(file.origin) && !hasNoInterpreters) file.mode |= 0o111;
  }
  for (const [path, link] of Object.entries(links)) install(kernel, credentials, path, { link });
  // These were made at boot, and the order of making gave them their inode numbers.
  const older = Object.entries(utilities && olderUtilities?.(utilities) || {})
    .map(([name, script]) => [`/bin/${name}`, script]);
  for (
    const [path, program] of Object.entries<Program>({ ...Object.fromEntries(older), ...programs })
  ) {
    if (program instanceof Uint8Array) site.hardware.requireRunnable(program, path);
    install(
      kernel,
      credentials,
      path,
      program instanceof Uint8Array ? program : scriptExecutable(program, path, site.locateCalls),
    );
  }
}

function addBin(
  { kernel, credentials, locateCalls }: Site,
  utilities: Readonly<Record<string, Script>>,
): void {
  const { fs } = kernel;
  const owner = { uid: credentials.uid.effective, gid: credentials.gid.effective, mode: 0o755 };
  const add = (bin: Directory, name: string): void => {
    const file = fs.create(
      owner,
      ({ now: _, ...attributes }) => new RegularFile(kernel, attributes),
    );
    if (!file) return;
    file.executable = scriptExecutable(utilities[name], `/bin/${name}`, locateCalls);
    bin.link(name, file);
  };
  fs.root.link(
    "bin",
    fs.create(owner, (attributes) => new LazyFolder(attributes, Object.keys(utilities), add))!,
  );
}
