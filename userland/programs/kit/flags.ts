// Reads a command line as GNU's getopt_long does, and refuses one in its words.

/**
 * What each flag means, by its spellings: `-a, --all`, or with a value, `-m, --mode MODE`. A value
 * that may be left out, as in `--all [KIND]`, must be in the same argument. A flag goes by its first
 * spelling, without the dashes.
 */
export type FlagTable = Readonly<Record<string, string>>;

/** The command line is wrong. */
export class BadUsage extends Error {}

interface Spelling {
  readonly text: string;
  readonly name: string;
  readonly takesValue: boolean;
  readonly needsValue: boolean;
}

/** A command line, taken apart. Flags may follow operands, until a `--`. */
export class Flags {
  /** The flags, in their order. One that takes no value has an empty one. */
  readonly given: { name: string; value: string }[] = [];
  readonly operands: string[] = [];
  readonly #spellings: Spelling[];

  constructor(table: FlagTable, args: readonly string[]) {
    this.#spellings = Object.keys(table).flatMap((key) => {
      const texts = key.split(/,? /).filter((word) => word.startsWith("-"));
      const name = texts[0].replace(/^-+/, "");
      const needsValue = / [A-Z]+$/.test(key);
      const takesValue = needsValue || key.endsWith("]");
      return texts.map((text) => ({ text, name, takesValue, needsValue }));
    });
    const rest = args[Symbol.iterator]();
    for (const arg of rest) {
      if (arg === "--") { for (const operand of rest) this.operands.push(operand); }
      else if (arg.startsWith("--")) this.#readLong(arg, rest);
      else if (/^-./s.test(arg)) this.#readLetters(arg, rest);
      else this.operands.push(arg);
    }
  }

  /** Whether any of these was given. */
  has(...names: string[]): boolean {
    return this.last(...names) !== undefined;
  }

  /** Which of these was given last, for flags that overrule each other. */
  last(...names: string[]): string | undefined {
    return this.given.findLast(({ name }) => names.includes(name))?.name;
  }

  /** Every value that a flag was given. */
  values(wanted: string): string[] {
    return this.given.filter(({ name }) => name === wanted).map(({ value }) => value);
  }

  /** The last of those. */
  value(name: string): string | undefined {
    return this.values(name).at(-1);
  }

  #readLetters(arg: string, rest: Iterator<string, undefined>): void {
    for (let at = 1; at < arg.length; at++) {
      const flag = this.#spellings.find(({ text }) => text === `-${arg[at]}`);
      if (!flag) throw new BadUsage(`invalid option -- '${arg[at]}'`);
      const attached = flag.takesValue ? arg.slice(at + 1) : "";
      const value = attached || (flag.needsValue ? rest.next().value : "");
      if (value === undefined) throw new BadUsage(`option requires an argument -- '${arg[at]}'`);
      this.given.push({ name: flag.name, value });
      if (flag.takesValue) return;
    }
  }

  #readLong(arg: string, rest: Iterator<string, undefined>): void {
    const [, start, attached] = arg.match(/^([^=]*)(?:=(.*))?$/s)!;
    const candidates = this.#spellings.filter(({ text }) => text.startsWith(start));
    const flag = candidates.find(({ text }) => text === start) ?? candidates[0];
    if (!flag) throw new BadUsage(`unrecognized option '${arg}'`);
    if (flag.text !== start && candidates.length > 1) {
      const texts = candidates.map(({ text }) => `'${text}'`).join(" ");
      throw new BadUsage(`option '${arg}' is ambiguous; possibilities: ${texts}`);
    }
    if (!flag.takesValue && attached !== undefined) {
      throw new BadUsage(`option '${flag.text}' doesn't allow an argument`);
    }
    const value = attached ?? (flag.needsValue ? rest.next().value : "");
    if (value === undefined) throw new BadUsage(`option '${flag.text}' requires an argument`);
    this.given.push({ name: flag.name, value });
  }
}
