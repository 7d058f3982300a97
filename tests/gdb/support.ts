// A client of the protocol in the test's own thread, and a shorthand for the real gdb.

import { join } from "node:path";
import { assert } from "@std/assert";
import { Runner } from "../../machine/runner.ts";
import { asText, Connection } from "../../tools/gdb/protocol/connection.ts";
import { Session } from "../../tools/gdb/session.ts";
import { gdb } from "../support/gdb.ts";
import { CROSS_CC, CROSS_CXX, execute, outputOf } from "../support/host.ts";

const programPath = (name: string) => join(import.meta.dirname!, "programs", name);

/** Has gdb debug `kernlet run --gdb ARGS` in a folder, to which the programs that they name are copied. */
export async function debugRun(folder: string, args: string, commands: string[]) {
  for (const [name, ending] of args.matchAll(/\w+\.(cc?)\b/g)) {
    await execute(ending === "c" ? CROSS_CC : CROSS_CXX, ["--version"]);
    await Deno.copyFile(programPath(name), join(folder, name));
  }
  return await gdb(folder, `-ex 'target remote | kernlet run --gdb ${args}'`, commands);
}

/** Fails unless a text has each of some strings or patterns, in this order. */
export function assertShows(text: string, ...parts: (string | RegExp)[]) {
  let rest = text;
  for (const part of parts) {
    const found = (typeof part === "string" ? new RegExp(RegExp.escape(part)) : part).exec(rest);
    assert(found, `${part} is missing, or too early, in:\n${text}`);
    rest = rest.slice(found.index + found[0].length);
  }
}

/** A static executable of one of this folder's programs, with the addresses of its symbols in hexadecimal. */
export async function buildProgram(folder: string, name: string) {
  const path = join(folder, "a.out");
  await outputOf(CROSS_CC, ["-static", "-pthread", "-g", programPath(name), "-o", path]);
  const table = await outputOf(CROSS_CC.replace(/gcc$/, "nm"), [path]);
  const symbols = [...table.matchAll(/^0*(\w+) . (\w+)$/gm)].map((
    [, address, name],
  ) => [name, address]);
  return { bytes: await Deno.readFile(path), at: Object.fromEntries(symbols) };
}

/** A packet's text as it is sent. */
export function frame(text: string): string {
  const sum = [...text].reduce((sum, one) => sum + one.charCodeAt(0), 0) % 256;
  return `$${text}#${sum.toString(16).padStart(2, "0")}`;
}

/** A byte for each character. */
export const raw = (text: string) => Uint8Array.from(text, (one) => one.charCodeAt(0));

/** The text of a `monitor` command's packet. */
export const monitor = (line: string) => `qRcmd,${raw(line).toHex()}`;

/**
 * Debugs a program with a generator for gdb, which must come to its end. It yields a packet's text,
 * and gets the reply; or it yields bytes to send as they are, and gets all that has come back.
 *
 * @param boot Makes the machine of a replay, in place of a plain one with these `options`.
 */
export function converse(bytes: Uint8Array, speak: () => Generator, { options = {}, boot } = {}) {
  const client = speak();
  const result = { console: "", monitor: "", report: undefined };
  let [received, isRaw, isDone] = ["", false, false];
  const next = () => {
    const packets = [...received.matchAll(/\$([^#]*)#../g)].map(([, text]) => text);
    for (const text of packets.filter((text) => /^O[^K]/.test(text))) {
      result[packets.at(-1) === "OK" ? "monitor" : "console"] += asText(
        Uint8Array.fromHex(text.slice(1)),
      );
    }
    const { value, done } = client.next(isRaw ? received : packets.at(-1));
    [received, isRaw, isDone] = ["", typeof value !== "string", done];
    return done ? new Uint8Array() : isRaw ? value : raw(frame(value));
  };
  const wire = {
    read: (milliseconds) => milliseconds === 0 ? undefined : next(),
    write: (written) => Boolean(received += asText(written)),
  };
  const bootPlain = (more) => {
    const runner = new Runner({ ...options, ...more });
    return (steering) => runner.run(bytes, ["program"], steering);
  };
  new Session(new Connection(wire), {
    executable: { bytes },
    isReplay: boot !== undefined,
    traces: true,
    boot: boot ?? bootPlain,
    shortenPath: String,
    complain() {},
    finish: (report) => result.report = report,
  }).serve();
  if (result.report) next();
  assert(isDone, "the session has ended early");
  return result;
}
