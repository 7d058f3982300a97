// Puts the host's files and programs into the file system at boot.

import { isElf } from "../abi/elf.ts";
import { S_IFDIR, S_IFLNK, S_IFREG } from "../abi/fcntl.ts";
import { fromOsString } from "../abi/os_string.ts";
import { Directory } from "../kernel/fs/directory.ts";
import type { Attributes, Inode } from "../kernel/fs/inode.ts";
import { PATH_MAX } from "../kernel/fs/path.ts";
import { RegularFile } from "../kernel/fs/regular_file.ts";
import { SymbolicLink } from "../kernel/fs/symbolic_link.ts";
import type { Kernel } from "../kernel/kernel.ts";
import type { Credentials } from "../kernel/process/credentials.ts";
import type { Executable } from "../kernel/traps/context.ts";
import { UsageError } from "../kernel/usage_error.ts";

/** Makes a file, a program, a symbolic link or, for `null`, a folder; and any missing folders above it. */
export function install(
  kernel: Kernel,
  owner: Credentials,
  path: string,
  contents: Uint8Array | Executable | { link: string } | null,
): RegularFile | undefined {
  const refuse = (why: string): never => {
    throw new UsageError(`cannot put ${path} in the machine: ${why}`);
  };
  const add = <T extends Inode>(
    folder: Directory,
    name: string,
    mode: number,
    make: (attributes: Attributes) => T,
  ): T => {
    if (folder.fixed) refuse(`${folder.path} is the kernel's`);
    return kernel.fs.createIn(folder, name, { creator: owner, mode }, make) ??
      refuse("there is not enough memory");
  };

  const names = namesIn(path);
  if (names.includes("..")) refuse('the path has ".." in it');
  const fileName = contents === null ? undefined : names.pop() ?? refuse("the path has no name");
  let folder = kernel.fs.root;
  for (const name of names) {
    const next = folder.entries.get(name) ??
      add(folder, name, S_IFDIR | 0o755, (attributes) => new Directory(attributes));
    folder = next instanceof Directory ? next : refuse(`${name} is not a folder`);
  }
  if (fileName === undefined || contents === null) return;
  const present = folder.entries.get(fileName);
  // A device gives way, so a program that was given its own /dev/urandom keeps it as devices are added.
  const isDevice = present && folder.path === "/dev" && !(present instanceof Directory) &&
    !kernel.fs.made.has(present);
  if (isDevice) folder.unlink(fileName);
  else if (present) refuse("something is there already");
  if ("link" in contents) {
    const { link } = contents;
    if (link === "" || link.includes("\0") || fromOsString(link).length >= PATH_MAX) {
      refuse("a link must hold a path");
    }
    add(folder, fileName, S_IFLNK | 0o777, (attributes) => new SymbolicLink(attributes, link));
    return;
  }

  const isProgram = typeof contents === "function" || isElf(contents);
  const file = add(
    folder,
    fileName,
    S_IFREG | (isProgram ? 0o755 : 0o644),
    (attributes) => new RegularFile(kernel, attributes),
  );
  if (typeof contents === "function") file.executable = contents;
  else if (file.store(contents, 0) < contents.length) refuse("there is not enough memory");
  else file.origin = contents;
  return file;
}

/** The folder at a path. If it is missing, it is made for `owner`. */
export function installFolder(kernel: Kernel, owner: Credentials, path: string): Directory {
  install(kernel, owner, path, null);
  return namesIn(path).reduce(
    (folder, name) => folder.entries.get(name) as Directory,
    kernel.fs.root,
  );
}

/** Whether `install` could put a file at a path. */
export function isVacant({ fs }: Kernel, path: string): boolean {
  const names = namesIn(path);
  if (names.includes("..")) return false;
  let inode: Inode | undefined = fs.root;
  for (const name of names) {
    if (!(inode instanceof Directory) || inode.fixed) return false;
    inode = inode.entries.get(name);
    if (!inode) return true;
  }
  return false;
}

function namesIn(path: string): string[] {
  return path.split("/").filter((name) => name !== "" && name !== ".");
}
