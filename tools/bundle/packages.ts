// Finds the npm package that a file belongs to, and its licence.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

/** A package's folder, and what its package.json says. */
export interface Package {
  readonly folder: string;
  readonly name: string;
  readonly version: string;
  readonly license?: string;
  readonly exports?: unknown;
}

/** The innermost package round a file. */
export function packageOf(file: string): Package | undefined {
  const folder = dirname(file);
  if (folder === file) return undefined;
  const path = join(folder, "package.json");
  const manifest = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
  // A package's subfolder may have a package.json too, which is private or has no version.
  return manifest.version && !manifest.private ? { ...manifest, folder } : packageOf(folder);
}

/** A comment for each package that one of `files` belongs to, but for the one at `root`. */
export function licenceNotices(files: readonly string[], root: string): string {
  const packages = new Map(files.map(packageOf).map((found) => [found?.folder, found]));
  return [...packages.values()].map((found) =>
    found && found.folder !== resolve(root) ? notice(found) : ""
  ).join("");
}

function notice({ folder, name, version, license }: Package): string {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  const terms = file ? readFileSync(join(folder, file), "utf8").trim() : license ?? "";
  // It must end neither the comment nor an element, and HTML would drop a carriage return.
  const text = terms.replaceAll("*/", "* /").replace(/<(?=[/!])/g, "< ").replaceAll("\r", "");
  return `/*! ${name} ${version}\n${text}\n*/\n`;
}
