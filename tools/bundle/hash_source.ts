import { createHash } from "node:crypto";

/** How a page's Content Security Policy allows one inline script or style. */
export function hashSource(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}
