// Takes from a script the ways to get past the page. The page's policy has taken the network.

import { textOf } from "../../../userland/script/stack_trace.ts";

/** With these it could flood the page with messages, or end the worker with no word. */
const WITHHELD = ["postMessage", "close", "Worker"];
/** How many characters of the console are kept. */
const MAX_LOGGED = 10_000;

/** Removes those from this thread. */
export function confine(): void {
  for (let holder = globalThis; holder; holder = Object.getPrototypeOf(holder)) {
    for (const name of WITHHELD) Reflect.deleteProperty(holder, name);
  }
}

/** Keeps the start of what is written to the console, and returns a way to read that. */
export function captureConsole(): () => string {
  let logged = "";
  const log = (...values: unknown[]): void => {
    if (logged.length <= MAX_LOGGED) logged += `${values.map(show).join(" ")}\n`;
  };
  for (const name of Object.keys(console)) Reflect.set(console, name, () => {});
  Object.assign(console, { log, info: log, warn: log, error: log, debug: log, dir: log });
  return () =>
    logged.length > MAX_LOGGED ? `${logged.slice(0, MAX_LOGGED)}\n(the rest is left out)` : logged;
}

function show(value: unknown): string {
  if (typeof value !== "object" || value instanceof Error) return textOf(value);
  try {
    return JSON.stringify(value, (_, part) => typeof part === "bigint" ? `${part}n` : part);
  } catch {
    return textOf(value);
  }
}
