import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** A user's scripts may lie in a checkout too, beside these. */
const OWN_SOURCE = /^(abi|ipc|kernel|lab|machine|mm|tools|userland)[/\\]|^mod\.[jt]s$/;

/** Whether a path is that of one of kernlet's own files. */
export function isOwnSource(path: string): boolean {
  return path.startsWith(ROOT) && OWN_SOURCE.test(path.slice(ROOT.length));
}
