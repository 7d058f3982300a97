// Where kernlet's own code is, as the engine names it in a stack trace.

const THIS_FILE = findThisFile();
const [, ROOT, EXTENSION] = /^(.*\/)userland\/script\/own_url(\.[jt]s)$/.exec(THIS_FILE) ?? [];

/** Whether a bundler has made one file of all of kernlet's. */
export const IS_BUNDLED: boolean = ROOT === undefined;

/** The URL of a file or folder of the source. In a bundle, that is always the bundle's own. */
export function ownUrl(path: string): string {
  return IS_BUNDLED ? THIS_FILE : ROOT + path.replace(/\.ts$/, EXTENSION);
}

function findThisFile(): string {
  try {
    // A bundle that is no module has no such URL. Inside a `try`, esbuild does not warn of that.
    return new URL(import.meta.url).href;
  } catch {
    return /[ (@]([^ (@]\S*):\d+:\d+/.exec(new Error().stack ?? "")?.[1] ?? "";
  }
}
