// Stands in for Deno's `@std/assert`, with the same names and signatures, over `node:assert`.
// `deno add jsr:@std/assert` swaps in the real one with no other change.

import nodeAssert from "node:assert/strict";

/** Passes if `expr` is truthy. */
export function assert(expr: unknown, msg?: string): asserts expr {
  nodeAssert.ok(expr, msg ?? "expected a truthy value");
}

/** Passes if the values are deeply equal. */
export function assertEquals<T>(actual: T, expected: T, msg?: string): void {
  try {
    nodeAssert.deepEqual(actual, expected);
  } catch (error) {
    if (msg) (error as Error).message = `${msg}\n${(error as Error).message}`;
    throw error;
  }
}

/** Passes unless the values are deeply equal. */
export function assertNotEquals<T>(actual: T, expected: T, msg?: string): void {
  nodeAssert.notDeepEqual(actual, expected, ...msg ? [msg] : []);
}

/** Passes if the text matches the pattern. */
export function assertMatch(actual: string, expected: RegExp, msg?: string): void {
  assert(expected.test(actual), msg ?? `expected ${JSON.stringify(actual)} to match ${expected}`);
}

/** Passes if the text contains `expected`. */
export function assertStringIncludes(actual: string, expected: string, msg?: string): void {
  assert(
    actual.includes(expected),
    msg ?? `expected ${JSON.stringify(actual)} to contain ${JSON.stringify(expected)}`,
  );
}

/** Passes if `actual` has every property of `expected`, at any depth. */
export function assertObjectMatch(
  actual: object,
  expected: Record<PropertyKey, unknown>,
  msg?: string,
): void {
  assertEquals(pick(actual, expected), expected, msg);
}

/** Passes if `fn` throws an `ErrorClass` whose message has `msgIncludes`, and returns the error. */
export function assertThrows<E extends Error = Error>(
  fn: () => unknown,
  ErrorClass?: abstract new (...args: never[]) => E,
  msgIncludes?: string,
  msg?: string,
): E {
  try {
    fn();
  } catch (error) {
    if (ErrorClass) {
      assert(error instanceof ErrorClass, msg ?? `expected ${ErrorClass.name}, not ${error}`);
    }
    if (msgIncludes) assertStringIncludes((error as Error).message, msgIncludes, msg);
    return error as E;
  }
  return nodeAssert.fail(msg ?? "expected the function to throw");
}

function pick(actual: unknown, shape: unknown): unknown {
  if (typeof actual !== "object" || !actual || typeof shape !== "object" || !shape) return actual;
  if (Array.isArray(actual) && Array.isArray(shape)) {
    return actual.map((item, index) => pick(item, shape[index]));
  }
  if (Object.getPrototypeOf(shape) !== Object.prototype) return actual;
  return Object.fromEntries(
    Object.entries(shape).map(([key, part]) => [key, pick(Reflect.get(actual, key), part)]),
  );
}
