// Paths, and what a file is. Each kind of `stat` gives nothing when it fails, and leaves `errno`.

import { S_IFDIR, S_IFMT, type Stat, type Sys } from "kernlet";
import type { Steps } from "./utility.ts";

/** What a path leads to. */
export function* stat(sys: Sys, path: string): Steps<Stat | undefined> {
  const found = {} as Stat;
  return (yield* sys.stat(path, found)) < 0 ? undefined : found;
}

/** The same, but a symbolic link at its end is not followed. */
export function* lstat(sys: Sys, path: string): Steps<Stat | undefined> {
  const found = {} as Stat;
  return (yield* sys.lstat(path, found)) < 0 ? undefined : found;
}

/** What an open file is. */
export function* fstat(sys: Sys, descriptor: number): Steps<Stat | undefined> {
  const found = {} as Stat;
  return (yield* sys.fstat(descriptor, found)) < 0 ? undefined : found;
}

/** `S_IFREG`, `S_IFDIR` and so on. */
export function typeOf({ mode }: Stat): number {
  return mode & S_IFMT;
}

/** Whether there is a file, and it is a folder. */
export function isFolder(file: Stat | undefined): boolean {
  return file !== undefined && typeOf(file) === S_IFDIR;
}

/** Whether two are one file, by whatever names. */
export function isSameFile(one: Stat, other: Stat | undefined): boolean {
  return one.dev === other?.dev && one.ino === other.ino;
}

/** The path of a name in a folder. */
export function join(folder: string, name: string): string {
  return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

/** The last name in a path. */
export function basename(path: string): string {
  return path.split("/").findLast((name) => name !== "") ?? "";
}
