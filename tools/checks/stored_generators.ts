// A generator that is stored may be run later, so the source cannot tell whether it is a mistake.
// The end of the run can.

import { misuse } from "../../userland/script/misuse.ts";
import { describeException } from "../../userland/script/stack_trace.ts";
import { isGenerator } from "../../userland/script/task.ts";

/** Only so many are followed, since noting a call's line is slow. */
const MAX_FOLLOWED = 1000;

/** The generators that a script has stored, and has not started. */
export class StoredGenerators {
  /** With the stack at the call that made each. */
  readonly #unstarted = new Map<object, Error>();
  #followed = 0;

  /** Follows a new generator, or those in an array. */
  add(value: unknown): void {
    for (const generator of [value].flat().filter(isGenerator)) {
      if (this.#unstarted.has(generator) || ++this.#followed > MAX_FOLLOWED) continue;
      this.#unstarted.set(generator, new Error());
      // Whatever runs a generator first looks for its `next`.
      Object.defineProperty(generator, "next", {
        configurable: true,
        get: () => {
          this.#unstarted.delete(generator);
          Reflect.deleteProperty(generator, "next");
          return generator.next;
        },
      });
    }
  }

  /** A message for each line that made one which has never been run. */
  neverRun(): string[] {
    const messages = this.#unstarted.values().map((at) =>
      misuse("a generator is made here, and nothing ever ran it", describeException(at).location)
        .message
    );
    return [...new Set(messages)];
  }
}
