// The user's texts. Each example keeps its own edits, and whatever comes from a link or a file
// stands beside them, so that choosing one never costs another. Each has its own key in the
// browser's storage, and a tab follows what the others store.

import type { Example } from "../content.ts";
import { FIELDS } from "../fields.ts";
import type { Draft } from "../protocol.ts";

const DRAFT_KEY = "kernlet draft ";
const CHOSEN_KEY = "kernlet chosen";
/** What a first visit shows. */
export const FIRST_EXAMPLE = "readonly";

/** A draft from parts that anyone may have written, with only what the page can show of them. */
export function toDraft(file: unknown, text: string, fields: Record<string, unknown>): Draft {
  const known = Object.entries(FIELDS).flatMap(([name, { choices }]) => {
    const value = fields[name];
    return typeof value === "string" && value && (choices?.includes(value) ?? true)
      ? [[name, value]]
      : [];
  });
  return {
    file: typeof file === "string" && /^\w[\w.-]{0,60}\.m?[jt]s$/.test(file) ? file : "script.ts",
    text: text.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n"),
    fields: Object.fromEntries(known),
  };
}

/** The examples and the user's own drafts, by name. */
export class Drafts {
  /** The name of the one in the editor. */
  chosen: string = FIRST_EXAMPLE;
  /** Whether the browser has refused to store something. */
  isUnsaved = false;
  readonly #own = new Map<string, Draft>();

  constructor(readonly examples: readonly Example[], private readonly onChange: () => void) {
    this.#withStorage((storage) => {
      for (const key of Object.keys(storage).sort()) this.#read(key, storage[key]);
      const chosen = storage.getItem(CHOSEN_KEY) ?? "";
      if (this.#named(chosen)) this.chosen = chosen;
    });
    addEventListener("storage", ({ key, newValue }) => {
      if (key && newValue) this.#read(key, newValue);
      const restored = examples.find(({ name }) => key === DRAFT_KEY + name && !newValue);
      if (restored) this.#own.delete(restored.name);
      onChange();
    });
  }

  get current(): Draft {
    return this.#named(this.chosen)!;
  }

  /** The example that the current draft started from, if any. */
  get example(): Example | undefined {
    return this.#example(this.chosen);
  }

  /** The names of those that came from links and files. */
  get received(): string[] {
    return [...this.#own.keys()].filter((name) => !this.#example(name));
  }

  /** Whether a draft holds anything of the user's. */
  isOwn(name: string): boolean {
    return this.#own.has(name);
  }

  choose(name: string): void {
    this.chosen = name;
    this.#withStorage((storage) => storage.setItem(CHOSEN_KEY, name));
    this.onChange();
  }

  edit(change: Partial<Draft>): void {
    const { file, text, fields } = { ...this.current, ...change };
    this.#save(this.chosen, toDraft(file, text, fields));
  }

  /** Adds a draft and chooses it. Its name is `origin`, with a number if that is taken. */
  receive(draft: Draft, origin: string): void {
    const isFree = (name: string): boolean => isSame(this.#named(name) ?? draft, draft);
    let name = origin;
    for (let count = 2; !isFree(name); count++) name = `${origin} (${count})`;
    this.#save(name, draft);
  }

  /** Forgets the current draft. An example is then as it came. */
  discard(): void {
    this.#forget(this.chosen);
    this.choose(this.example?.name ?? FIRST_EXAMPLE);
  }

  #save(name: string, draft: Draft): void {
    const example = this.#example(name);
    if (example && isSame(example, draft)) this.#forget(name);
    else {
      this.#own.set(name, draft);
      this.#withStorage((storage) => storage.setItem(DRAFT_KEY + name, JSON.stringify(draft)));
    }
    this.choose(name);
  }

  #forget(name: string): void {
    this.#own.delete(name);
    this.#withStorage((storage) => storage.removeItem(DRAFT_KEY + name));
  }

  #read(key: string, json: string): void {
    if (!key.startsWith(DRAFT_KEY)) return;
    try {
      const { file, text, fields } = JSON.parse(json);
      this.#own.set(key.slice(DRAFT_KEY.length), toDraft(file, text, fields));
    } catch {
      // A damaged draft must not keep the others from loading.
    }
  }

  #named(name: string): Draft | undefined {
    return this.#own.get(name) ?? this.#example(name);
  }

  #example(name: string): Example | undefined {
    return this.examples.find((example) => example.name === name);
  }

  #withStorage(use: (storage: Storage) => void): void {
    try {
      use(localStorage);
    } catch {
      this.isUnsaved = true;
    }
  }
}

function isSame(one: Draft, other: Draft): boolean {
  return one.text === other.text &&
    Object.keys(FIELDS).every((name) => one.fields[name] === other.fields[name]);
}
