// Reads POSIX's basic and extended regular expressions, with GNU's additions, into a tree.
// A pattern is a string of bytes: each character's code is one byte.

import { CHARACTER_CLASSES } from "../character_classes.ts";

import { Fatal } from "../utility.ts";

/** A test of a place between two bytes. Past either end of the line, the byte is `undefined`. */
export type Boundary = (before: number | undefined, after: number | undefined) => boolean;

/** A regular expression. */
export type Tree =
  | { kind: "byte"; accepts: (byte: number) => boolean }
  | { kind: "boundary"; holds: Boundary }
  | { kind: "sequence" | "choice"; parts: Tree[] }
  | { kind: "repeat"; body: Tree; min: number; max: number }
  | { kind: "group"; body: Tree; number: number }
  | { kind: "backreference"; number: number };

/** How a pattern is written. In a fixed one, every byte stands for itself. */
export type Syntax = "basic" | "extended" | "fixed";

/** What is said of a pattern that is past a limit. */
export const TOO_BIG = "Regular expression too big";
const MOST_REPEATS = 32_767;
const DEEPEST = 200;
const UNMATCHED_BRACKET = "Unmatched [, [^, [:, [., or [=";

/** Whether there is a byte, and it is a letter, a digit or `_`. */
export function isWordByte(byte: number | undefined): boolean {
  return byte !== undefined && /\w/.test(String.fromCharCode(byte));
}

/** The lower case of a capital letter; any other byte as it is. */
export function toLower(byte: number): number {
  return byte >= 65 && byte <= 90 ? byte + 32 : byte;
}

/** `^`. */
export const LINE_START: Tree = boundary((before) => before === undefined);
/** `$`. */
export const LINE_END: Tree = boundary((_, after) => after === undefined);

/** What each of these means after a backslash. */
const ESCAPED: Readonly<Record<string, Tree>> = {
  "w": { kind: "byte", accepts: isWordByte },
  "W": { kind: "byte", accepts: (byte) => !isWordByte(byte) },
  "s": { kind: "byte", accepts: (byte) => isIn("space", byte) },
  "S": { kind: "byte", accepts: (byte) => !isIn("space", byte) },
  "<": boundary((before, after) => !isWordByte(before) && isWordByte(after)),
  ">": boundary((before, after) => isWordByte(before) && !isWordByte(after)),
  "b": boundary((before, after) => isWordByte(before) !== isWordByte(after)),
  "B": boundary((before, after) => isWordByte(before) === isWordByte(after)),
  "`": LINE_START,
  "'": LINE_END,
};

/** An expression that matches no bytes, where a test holds. */
export function boundary(holds: Boundary): Tree {
  return { kind: "boundary", holds };
}

/** The tree of a pattern. Throws `Fatal` for a bad one, and adds to `warnings` for a doubtful one. */
export function parse(
  pattern: string,
  syntax: Syntax,
  ignoresCase: boolean,
  warnings: string[],
): Tree {
  const parser = new Parser(pattern, syntax === "basic", ignoresCase, warnings);
  return syntax === "fixed"
    ? { kind: "sequence", parts: Array.from(pattern, (byte) => parser.literal(byte)) }
    : parser.choice(0);
}

class Parser {
  #at = 0;
  #groupCount = 0;
  readonly #closedGroups = new Set<number>();

  constructor(
    private readonly pattern: string,
    private readonly isBasic: boolean,
    private readonly ignoresCase: boolean,
    private readonly warnings: string[],
  ) {}

  /** choice: sequence | sequence ... */
  choice(depth: number): Tree {
    const parts = [this.#sequence(depth)];
    while (this.#take(this.#operator("|"))) parts.push(this.#sequence(depth));
    return { kind: "choice", parts };
  }

  literal(character: string): Tree {
    const fold = this.ignoresCase ? toLower : (byte: number) => byte;
    const wanted = fold(character.charCodeAt(0));
    return { kind: "byte", accepts: (byte) => fold(byte) === wanted };
  }

  /** sequence: atom repeat... atom repeat... */
  #sequence(depth: number): Tree {
    const parts: Tree[] = [];
    // Where there is nothing to repeat, a basic * is itself, and an extended one does nothing.
    for (let at = this.#at; !this.isBasic && this.#repeat(); at = this.#at) {
      this.warnings.push(`${this.pattern[at].replace("{", "{...}")} at start of expression`);
    }
    if (this.isBasic && this.#take("^")) parts.push(LINE_START);
    while (!this.#isAtEndOfSequence(depth)) {
      let part = this.#atom(depth);
      for (let range, nesting = depth; (range = this.#repeat());) {
        if (++nesting > DEEPEST) throw new Fatal(TOO_BIG);
        part = { kind: "repeat", body: part, ...range };
      }
      parts.push(part);
    }
    return { kind: "sequence", parts };
  }

  #isAtEndOfSequence(depth: number): boolean {
    return this.#at === this.pattern.length || this.#sees(this.#operator("|")) ||
      (depth > 0 && this.#sees(this.#operator(")")));
  }

  #atom(depth: number): Tree {
    if (this.#take(this.#operator("("))) return this.#group(depth + 1);
    if (this.isBasic && this.#sees("\\)")) throw new Fatal("Unmatched ) or \\)");
    const character = this.pattern[this.#at++];
    if (character === ".") return { kind: "byte", accepts: () => true };
    if (character === "[") return this.#bracket();
    if (character === "^" && !this.isBasic) return LINE_START;
    if (character === "$" && (!this.isBasic || this.#isAtEndOfSequence(depth))) return LINE_END;
    if (character !== "\\") return this.literal(character);
    const escaped = this.pattern[this.#at++];
    if (escaped === undefined) throw new Fatal("Trailing backslash");
    if (!/[1-9]/.test(escaped)) return ESCAPED[escaped] ?? this.literal(escaped);
    if (!this.#closedGroups.has(Number(escaped))) throw new Fatal("Invalid back reference");
    return { kind: "backreference", number: Number(escaped) };
  }

  #group(depth: number): Tree {
    if (depth > DEEPEST) throw new Fatal(TOO_BIG);
    const number = ++this.#groupCount;
    const body = this.choice(depth);
    if (!this.#take(this.#operator(")"))) throw new Fatal("Unmatched ( or \\(");
    this.#closedGroups.add(number);
    return { kind: "group", body, number };
  }

  #repeat(): { min: number; max: number } | undefined {
    if (this.#take("*")) return { min: 0, max: Infinity };
    if (this.#take(this.#operator("+"))) return { min: 1, max: Infinity };
    if (this.#take(this.#operator("?"))) return { min: 0, max: 1 };
    if (!this.#sees(this.#operator("{"))) return undefined;
    const interval = this.#match(this.isBasic ? /\\\{(\d*)(,\d*)?\\\}/y : /\{(\d*)(,\d*)?\}/y);
    // An extended { that starts no interval is itself.
    if (!interval && !this.isBasic) return undefined;
    if (!interval && !this.pattern.includes("\\}", this.#at)) throw new Fatal("Unmatched \\{");
    const [, low, high] = interval ?? [];
    const min = Number(low);
    const max = high === undefined ? min : high === "," ? Infinity : Number(high.slice(1));
    if (!(low || high) || min > max) throw new Fatal("Invalid content of \\{\\}");
    if ((high === "," ? min : max) > MOST_REPEATS) throw new Fatal(TOO_BIG);
    return { min, max };
  }

  /** What follows a `[`. */
  #bracket(): Tree {
    const isNegated = this.#take("^");
    if (this.#at === this.pattern.length) throw new Fatal("Invalid regular expression");
    if (this.#match(/:[^\][]*[^\][:]:\]/y)) {
      throw new Fatal("character class syntax is [[:space:]], not [:space:]");
    }
    const fold = this.ignoresCase ? toLower : (byte: number) => byte;
    const members = new Set<number>();
    do {
      for (const byte of this.#bracketItem()) members.add(fold(byte));
    } while (!this.#take("]"));
    return { kind: "byte", accepts: (byte) => members.has(fold(byte)) !== isNegated };
  }

  /** The bytes of a class, of a range, or one byte. */
  #bracketItem(): number[] {
    const name = this.#match(/\[:(.*?):\]/sy)?.[1];
    if (name !== undefined && !CHARACTER_CLASSES.has(name)) {
      throw new Fatal("Invalid character class name");
    }
    const startsRange = (): boolean => this.#match(/-(?=[^\]])/y) !== undefined;
    const first = name ? 0 : this.#bracketByte();
    if (!name && !startsRange()) return [first];
    const last = name ? 255 : this.#bracketByte();
    if (last < first || startsRange()) throw new Fatal("Invalid range end");
    return Array.from({ length: last - first + 1 }, (_, index) => first + index)
      .filter((byte) => !name || isIn(name, byte));
  }

  #bracketByte(): number {
    const element = this.#match(/\[([.=])(.*?)\1\]/sy)?.[2] ?? this.#match(/(?!\[[:.=])./sy)?.[0];
    if (element === undefined) throw new Fatal(UNMATCHED_BRACKET);
    if (element.length !== 1) throw new Fatal("Invalid collation character");
    return element.charCodeAt(0);
  }

  /** A basic expression writes most of its operators with a backslash. */
  #operator(character: string): string {
    return this.isBasic ? `\\${character}` : character;
  }

  #sees(text: string): boolean {
    return this.pattern.startsWith(text, this.#at);
  }

  #take(text: string): boolean {
    const isThere = this.#sees(text);
    if (isThere) this.#at += text.length;
    return isThere;
  }

  #match(sticky: RegExp): RegExpExecArray | undefined {
    sticky.lastIndex = this.#at;
    const found = sticky.exec(this.pattern) ?? undefined;
    this.#at += found?.[0].length ?? 0;
    return found;
  }
}

function isIn(className: string, byte: number): boolean {
  return CHARACTER_CLASSES.get(className)!.test(String.fromCharCode(byte));
}
