// The files beside a test: NAME.stdin is its input, and NAME.expected is its output.

import { Buffer, isUtf8 } from "node:buffer";
import { existsSync } from "node:fs";
import { extname } from "node:path";
import { UsageError } from "../../mod.ts";
import { isBundled } from "../cli/load_program.ts";
import { absolute, withHostFile } from "../cli/paths.ts";
import { requireTextSize } from "../cli/size_limits.ts";

/** Such a file, as it was saved. */
export interface Fixture {
  readonly path: string;
  readonly bytes: Uint8Array;
}

/** Whether a file's name is that of a test's input or output. */
export function isFixture(path: string): boolean {
  return /\.(stdin|expected)$/.test(path);
}

/** For `sum.c`, reads `sum.c.stdin`, or else `sum.stdin`. */
export function readFixture(test: string, kind: "stdin" | "expected"): Fixture | undefined {
  if (isBundled(test)) return undefined;
  const path = [test, test.slice(0, test.length - extname(test).length)]
    .map((name) => `${name}.${kind}`).find((path) => existsSync(absolute(path)));
  if (!path) return undefined;
  requireTextSize(path);
  const bytes = withHostFile(path, Deno.readFileSync);
  // PowerShell's > writes UTF-16, which starts with these bytes.
  if (bytes[0] === 0xff && bytes[1] === 0xfe) {
    throw new UsageError(`${path} is UTF-16; save it as UTF-8`);
  }
  return { path, bytes };
}

/** Text without a byte-order mark, and with LF for CRLF. Binary data stays as it is. */
export function normalised(bytes: Uint8Array): Uint8Array {
  if (bytes.includes(0) || !isUtf8(bytes)) return bytes;
  return Buffer.from(new TextDecoder().decode(bytes).replaceAll("\r\n", "\n"));
}
