// Keeps apart the tests that share a worker process.
//
// A process costs as much to start as dozens of small tests do to run. So each test gets its own copy
// of the user's modules, and the process is used again unless the test may have changed it: by
// reaching for the host (`Deno`, a timer, `node:fs`), or by altering an object that all tests see.

import { existsSync } from "node:fs";
import { createRequire, registerHooks } from "node:module";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";
import type { SourceLocation } from "../../mod.ts";
import { describeException } from "../../userland/script/stack_trace.ts";
import { isOwnSource } from "../checks/own_source.ts";

/** Modules are told apart by their URLs, so a query makes a new copy. */
const COPY = /[?&]kernlet-test=\d+/;
const MODULE_NAME = /\.m?[jt]sx?(\?|$)/i;
/** A module is never unloaded, so a process takes only so many. */
const MAX_COPIES = 2000;

/** Imports and globals, beyond JavaScript's own, with which a test can leave nothing behind. */
const HARMLESS_IMPORT = /^(kernlet|@std\/assert|node:(assert(\/strict)?|path))$/;
const HARMLESS_GLOBALS = [
  ...["console", "performance", "structuredClone"],
  ...["TextDecoder", "TextEncoder", "URL", "URLSearchParams"],
];

const require = createRequire(import.meta.url);

/** Watches the process, from when it is made. */
export class Isolation {
  #test = 0;
  #copies = 0;
  #copiesBefore = 0;
  #commonJsBefore = 0;
  #reachedHost = false;
  readonly #snapshot: Snapshot;

  /** @param shared What kernlet itself hands to every test. */
  constructor(shared: readonly unknown[]) {
    const harmless = new Set<string>(runInNewContext("Object.getOwnPropertyNames(globalThis)"));
    for (const name of HARMLESS_GLOBALS) harmless.add(name);
    for (const name of Object.getOwnPropertyNames(globalThis)) {
      if (!harmless.has(name)) this.#watchGlobal(name);
    }
    this.#copyModules();
    const builtIn = [...harmless].map((name) => Reflect.get(globalThis, name));
    this.#snapshot = new Snapshot([...builtIn, function* () {}, [].values(), ...shared]);
  }

  /** From here on, the user's modules are loaded anew. */
  beginTest(): void {
    this.#test++;
    this.#copiesBefore = this.#copies;
    this.#commonJsBefore = Object.keys(require.cache).length;
  }

  /** Whether this test has imported any JavaScript of the user's. */
  get hasUserCode(): boolean {
    return this.#copies > this.#copiesBefore;
  }

  /** Whether the next test needs another process. */
  get isSpent(): boolean {
    if (!this.hasUserCode) return false;
    // A .js file may be CommonJS too, which is known by its path alone.
    const hasCommonJs = Object.keys(require.cache).length > this.#commonJsBefore;
    return this.#reachedHost || hasCommonJs || this.#copies > MAX_COPIES || !this.#snapshot.holds();
  }

  #copyModules(): void {
    registerHooks({
      resolve: (specifier, context, next) => {
        const found = next(specifier, context);
        const isFromUser = COPY.test(context.parentURL ?? "");
        const isFile = (isFromUser ? /^(\.|\/|file:)/ : /^file:/).test(specifier);
        if (!isFile || (isFromUser && !MODULE_NAME.test(found.url))) {
          // There is only one copy of a package, a JSON file or a CommonJS module.
          this.#reachedHost ||= isFromUser && !HARMLESS_IMPORT.test(specifier);
          return found;
        }
        if (isOwnSource(fileURLToPath(found.url)) || COPY.test(found.url)) return found;
        // With a query, Deno's words for this would be "Loading unprepared module".
        if (!existsSync(new URL(found.url))) {
          throw new Error(`Module not found "${found.url}", imported from ${context.parentURL}`);
        }
        this.#copies++;
        const url = new URL(found.url);
        url.searchParams.set("kernlet-test", String(this.#test));
        return { ...found, url: url.href };
      },
    });
  }

  #watchGlobal(name: string): void {
    const { get, value, enumerable, configurable } = Object.getOwnPropertyDescriptor(
      globalThis,
      name,
    )!;
    if (!configurable) return;
    const read = (): unknown => {
      if (!this.#reachedHost && this.hasUserCode) this.#reachedHost = isCalledByUser(read);
      return get ? get.call(globalThis) : value;
    };
    Object.defineProperty(globalThis, name, {
      get: read,
      set: (value) => {
        this.#reachedHost = true;
        Object.defineProperty(globalThis, name, { value, writable: true });
      },
      enumerable,
    });
  }
}

/** A message with the user's files as the user knows them. */
export function withoutCopies(text: string): string {
  return text.replace(new RegExp(COPY, "g"), "");
}

function isCalledByUser(callee: () => unknown): boolean {
  const caller = callerOf(callee);
  // Some of Deno's own code is made by `eval`, and so has no file.
  return caller !== undefined && !caller.file.includes("(ext:") && !isOwnSource(caller.file);
}

/** Where a function that is running was called from. */
export function callerOf(callee: () => unknown): SourceLocation | undefined {
  const trace = new Error();
  Error.captureStackTrace(trace, callee);
  return describeException(trace).location;
}

/** The properties of some objects, and of all that can be reached from them. */
class Snapshot {
  readonly #objects = new Map<object, unknown[]>();

  constructor(roots: readonly unknown[]) {
    for (const waiting = [...roots]; waiting.length > 0;) {
      const object = waiting.pop() as object;
      if (Object(object) !== object || this.#objects.has(object)) continue;
      const state = stateOf(object);
      this.#objects.set(object, state);
      waiting.push(...state);
    }
  }

  /** Whether all of them are as they were. */
  holds(): boolean {
    for (const [object, before] of this.#objects) {
      const now = stateOf(object);
      if (now.length !== before.length) return false;
      for (let at = 0; at < now.length; at++) if (!Object.is(now[at], before[at])) return false;
    }
    return true;
  }
}

function stateOf(object: object): unknown[] {
  const state: unknown[] = [Object.getPrototypeOf(object), Object.isExtensible(object)];
  for (const key of Reflect.ownKeys(object)) {
    const { value, get } = Object.getOwnPropertyDescriptor(object, key)!;
    state.push(key, get ?? value);
  }
  return state;
}
