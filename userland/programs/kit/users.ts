// The names of users and groups, from /etc/passwd and /etc/group.

import type { Sys } from "kernlet";
import type { Steps } from "./utility.ts";

/** The ids that one of those files names. */
export class Names {
  readonly #byId = new Map<number, string>();

  /** Reads a file. If it cannot be read, every id goes by its number. */
  static *read(sys: Sys, path: "/etc/passwd" | "/etc/group"): Steps<Names> {
    const names = new Names();
    const text = yield* sys.readFile(path);
    for (const line of text === -1 ? [] : text.split("\n")) {
      const [, name, id] = line.match(/^\ufeff?([^:]+):[^:]*:(\d+):/) ?? [];
      if (name && !names.#byId.has(Number(id))) names.#byId.set(Number(id), name);
    }
    return names;
  }

  /** An id's name, if it has one. */
  find(id: number): string | undefined {
    return this.#byId.get(id);
  }

  /** An id's name, or else its number. */
  of(id: number): string {
    return this.find(id) ?? String(id);
  }

  /** The id that a name or a number stands for. */
  idOf(text: string): number | undefined {
    if (/^\d+$/.test(text)) return Number(text);
    return [...this.#byId].find(([, name]) => name === text)?.[0];
  }
}
