// Runs scripts that assert from inside the machine.

import { assertEquals } from "@std/assert";
import {
  errnoName,
  explain,
  Machine,
  type MachineOptions,
  type Operation,
  type Report,
  type Script,
  type SignalHandler,
  type SignalInfo,
  type Sys,
} from "kernlet";

/** The body of a helper that scripts call with `yield*`. */
export type Helper<T = void> = Generator<unknown, T, unknown>;

/**
 * Runs a script with the invariants checked after every syscall. A failed assertion only ends its
 * own process, so an uncaught exception in any of them is thrown again here.
 */
export function runChecked(script: Script, options: MachineOptions = {}): Report {
  const defaults = { memory: 2 ** 22, maxSteps: 1e6, checkEverySyscall: true };
  const report = new Machine({ ...defaults, ...options }).run(script);
  const thrown = report.deaths.find(({ cause }) => cause === "exception");
  if (thrown) throw new Error(`pid ${thrown.pid} threw ${thrown.stack}`);
  return report;
}

/** Declares a test that passes when its script runs to the end and every process finishes. */
export function scenario(name: string, script: Script, options?: MachineOptions): void {
  Deno.test(name, () => {
    const report = runChecked(script, options);
    assertEquals(report.status, 0, explain(report).join("\n"));
  });
}

/** Asserts that a call fails with an errno. */
export function* fails(sys: Sys, errno: number, call: Operation<number>): Helper {
  const result = yield* call;
  assertEquals(result === -1 ? errnoName(sys.errno) : result, errnoName(errno));
}

/** Asserts that a call returns 0. */
export function* succeeds(sys: Sys, call: Operation<number>): Helper {
  const result = yield* call;
  assertEquals(result === -1 ? errnoName(sys.errno) : result, 0);
}

/** Waits for a child and returns its wait status. */
export function* statusOf(sys: Sys, child: number, options = 0): Helper<number> {
  const result = { status: -1 };
  assertEquals(yield* sys.waitpid(child, result, options), child);
  return result.status;
}

/** Runs `body` in a child, and asserts that it ends well, or else by `signal`. */
export function* inChild(sys: Sys, body: Script, signal = 0): Helper {
  assertEquals(yield* statusOf(sys, yield* sys.fork(body)), signal);
}

/** Installs a handler, and returns the list to which it adds each signal. */
export function* record(sys: Sys, signal: number, flags = 0): Helper<SignalInfo[]> {
  const received: SignalInfo[] = [];
  // deno-lint-ignore require-yield
  const handler: SignalHandler = function* (_, info) {
    received.push(info);
  };
  yield* succeeds(sys, sys.sigaction(signal, { handler, flags }));
  return received;
}

/** A script that waits for a signal. */
export function* idle(sys: Sys): Helper {
  yield* sys.pause();
}
