// The shell's variables. Those that are exported become the environment of the programs it starts.

import { checkSize, ShellError } from "./errors.ts";
import { isName } from "./syntax/tree.ts";

/** A variable can be exported before it has a value. */
export interface Variable {
  readonly value?: string;
  readonly isExported?: boolean;
}

/** Variables by name. */
export class Variables {
  #all = new Map<string, Variable>();
  /** The length of all their names and values. */
  #size = 0;

  /** The variables that a subshell starts with. */
  copy(): Variables {
    const copy = new Variables();
    copy.#all = new Map(this.#all);
    copy.#size = this.#size;
    return copy;
  }

  /** A variable's value, if it is set. */
  get(name: string): string | undefined {
    return this.#all.get(name)?.value;
  }

  /** Gives a variable a value. It stays exported if it was. */
  set(name: string, value: string): void {
    this.replace(name, { ...this.#all.get(name), value });
  }

  /** Exports a variable, with a new value if one is given. */
  export(name: string, value: string | undefined = this.get(name)): void {
    this.replace(name, { value, isExported: true });
  }

  /** Replaces a variable or removes it, and returns what it was. */
  replace(name: string, variable: Variable | undefined): Variable | undefined {
    if (!isName(name)) throw new ShellError(`${name}: bad variable name`);
    const sizeOf = (one?: Variable): number => one ? name.length + (one.value?.length ?? 0) : 0;
    const old = this.#all.get(name);
    const growth = sizeOf(variable) - sizeOf(old);
    checkSize(this.#size + growth, "the sum of all variables");
    this.#size += growth;
    if (variable) this.#all.set(name, variable);
    else this.#all.delete(name);
    return old;
  }

  /** The values of all variables, or of the exported ones. */
  values(which: "all" | "exported"): Record<string, string> {
    return Object.fromEntries(
      [...this.#all].flatMap(([name, { value, isExported }]) =>
        value !== undefined && (isExported || which === "all") ? [[name, value]] : []
      ),
    );
  }
}
