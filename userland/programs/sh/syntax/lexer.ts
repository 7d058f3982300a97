// Cuts text into tokens: operators, and words with their quotes and `$` forms taken apart.

import { ShellError, Unsupported } from "../errors.ts";
import type { Command, Part, Word } from "./tree.ts";

/** An operator or a word. At the end of the input, `text` is empty. */
export interface Token {
  /** As it was typed, so a quoted `"if"` never equals the keyword. */
  text: string;
  word?: Word;
  start: number;
}

/** Thrown when the text ends too early, and more may come. */
export class Incomplete {}

const MAX_NESTING = 100;
const BLANKS_AND_COMMENT = /(?:[ \t]|\\\n)*(?:#[^\n]*)?/y;
const OPERATOR = /&&|\|\||;;|\d*(?:[<>]&|>>|<>|>\||[<>])|[\n;&|()]/y;
const PARAMETER = /[A-Za-z_]\w*|\d+|[@*#?$!-]/y;
const WORD_ENDS = " \t\n;&|<>()";

/** Operators that this shell lacks. Without this list, most would be read as two that it has. */
const MISSING_OPERATORS: readonly [RegExp, string][] = [
  [/\d*<<</y, "here-strings (<<<) are"],
  [/\d*<</y, "here-documents are"],
  [/[<>]\(/y, "process substitution, <(...), is"],
  [/&>/y, "&> (write >FILE 2>&1) is"],
  [/\|&/y, "|& (write 2>&1 |) is"],
  [/;;?&/y, "falling through a case (;&) is"],
  [/\(\(/y, "the arithmetic command, ((...)), is"],
  [/\d\d+[<>]|\{\w+\}[<>]/y, "descriptors other than 0 to 9 are"],
  [/[A-Za-z_]\w*\+?=\(/y, "arrays are"],
  [/[?*+@]\(/y, "extended globs are"],
];

/** What bash allows after `${name`. */
const MISSING_EXPANSIONS: readonly [RegExp, string][] = [
  [/\[/y, "arrays are"],
  [/:/y, "substrings, ${x:1:2}, are"],
  [/\//y, "replacement, ${x/a/b}, is"],
  [/[\^,@]/y, "conversion, such as ${x^^}, is"],
  [/(?<=!)\w/y, "indirection, ${!x}, is"],
];

/** The parser's lower half. A word can hold commands, in `$(...)`, so each half calls the other. */
export abstract class Lexer {
  #depth = 0;

  /** @param isAll Whether the end of `text` is the end of the input. */
  constructor(protected readonly text: string, public position: number, readonly isAll: boolean) {}

  /** Parses what follows a `$(`, up to and including the `)`. */
  protected abstract substitution(): Command;

  protected readToken(): Token {
    this.#take(BLANKS_AND_COMMENT);
    const start = this.position;
    if (this.#atEnd()) return { text: "", start };
    this.#refuse(MISSING_OPERATORS);
    const operator = this.#take(OPERATOR);
    if (operator) return { text: operator, start };
    const word = this.#parts(WORD_ENDS, false);
    const unquoted = word.map((part) => part.kind === "text" && !part.quoted ? part.text : "_");
    if (unquoted.join("").match(/\{[^{}]*\}/g)?.some((braces) => /,|\.\./.test(braces))) {
      throw new Unsupported("brace expansion, {a,b} or {1..9}, is");
    }
    return { text: this.text.slice(start, this.position).replaceAll("\\\n", ""), word, start };
  }

  /** Reads something that can hold others of its kind, without overflowing the host's stack. */
  protected nested<T>(read: () => T): T {
    if (++this.#depth > MAX_NESTING) throw new ShellError(`nested more than ${MAX_NESTING} deep`);
    const result = read();
    this.#depth--;
    return result;
  }

  /** Reads up to one of the characters in `ends`. `quoted` means within double quotes. */
  #parts(ends: string, quoted: boolean): Word {
    const word: Word = [];
    const isAssignment = this.#match(/[A-Za-z_]\w*=/y) !== "";
    while (!this.#atEnd() && !ends.includes(this.text[this.position])) {
      const character = this.text[this.position++];
      if (character === "\\") append(word, this.#escape(ends, quoted));
      else if (character === "'" && !quoted) append(word, this.#singleQuotes());
      else if (character === '"') append(word, this.#doubleQuotes());
      else if (character === "$") append(word, [this.nested(() => this.#dollar(quoted))]);
      else if (character === "`") throw new Unsupported("backquotes (write $(...)) are");
      else if (character === "~" && !quoted) append(word, [this.#tilde(word, isAssignment)]);
      else append(word, [text(character, quoted)]);
    }
    return word;
  }

  #escape(ends: string, quoted: boolean): Word {
    if (this.#take(/\n/y)) return [];
    const isEscape = !this.#atEnd() &&
      (!quoted || `$\`"\\${ends}`.includes(this.text[this.position]));
    return [text(isEscape ? this.text[this.position++] : "\\", true)];
  }

  #singleQuotes(): Word {
    const inside = this.#take(/[^']*/y);
    this.#close("'");
    return [text(inside, true)];
  }

  #doubleQuotes(): Word {
    const inside = this.#parts('"', true);
    this.#close('"');
    return inside.length > 0 ? inside : [text("", true)];
  }

  /** `~` is `"${HOME-~}"` where a path can start: in a word, or after `name=` or its colons. */
  #tilde(before: Word, isAssignment: boolean): Part {
    const previous = this.text[this.position - 2];
    const startsPath = before.length === 0 || (isAssignment && "=:".includes(previous));
    if (startsPath && this.#take(/[\w+-]/y)) throw new Unsupported("~user is");
    if (!startsPath || !`${WORD_ENDS}/:}`.includes(this.text[this.position] ?? " ")) {
      return text("~", false);
    }
    const operand = [text("~", true)];
    return { kind: "parameter", name: "HOME", operator: "-", operand, quoted: true };
  }

  #dollar(quoted: boolean): Part {
    if (this.#take(/\(\(/y)) return { kind: "arithmetic", expression: this.#arithmetic(), quoted };
    if (this.#take(/\(/y)) return { kind: "substitution", body: this.substitution(), quoted };
    if (this.#take(/\{/y)) return this.#braces(quoted);
    if (this.#take(/\[/y)) throw new Unsupported("$[...] (write $((...))) is");
    if (!quoted && this.#take(/['"]/y)) throw new Unsupported(`$'...' and $"..." are`);
    if (this.#take(/\w*\\\n[\w{(]/y)) throw new Unsupported("a line break inside $name is");
    const name = this.#take(/\d/y) || this.#take(PARAMETER);
    return name
      ? { kind: "parameter", name, operator: "", operand: [], quoted }
      : text("$", quoted);
  }

  #braces(quoted: boolean): Part {
    const length = this.#take(/#(?:[A-Za-z_]\w*|\d+)\}/y);
    if (length) return { kind: "length", name: length.slice(1, -1), quoted };
    if (this.#take(/#\w+\[/y)) throw new Unsupported("arrays are");
    if (this.#take(/#[@*#?$!-]\}/y)) throw new Unsupported("${#@} and its kin (write $#) are");
    const name = this.#take(PARAMETER);
    const operator = this.#take(/:?[-=?+]|##?|%%?/y);
    if (!operator) this.#refuse(MISSING_EXPANSIONS);
    if (!name) throw new ShellError("syntax error: ${ needs a name");
    // Quotes round the whole do not quote a pattern.
    const operand = operator ? this.#parts("}", quoted && !/[#%]/.test(operator)) : [];
    this.#close("}");
    return { kind: "parameter", name, operator, operand, quoted };
  }

  #arithmetic(): Word {
    const expression: Word = [];
    for (let open = 0;;) {
      append(expression, this.#parts("()", true));
      const parenthesis = this.#take(open > 0 ? /[()]/y : /\(/y);
      if (!parenthesis) break;
      open += parenthesis === "(" ? 1 : -1;
      append(expression, [text(parenthesis, true)]);
    }
    this.#close("))");
    return expression;
  }

  #close(closer: string): void {
    if (this.#atEnd() || !this.text.startsWith(closer, this.position)) {
      throw new ShellError(`syntax error: missing ${closer}`);
    }
    this.position += closer.length;
  }

  #refuse(missing: readonly [RegExp, string][]): void {
    for (const [pattern, subject] of missing) {
      if (this.#take(pattern)) throw new Unsupported(subject);
    }
  }

  /** What a sticky pattern matches here, or else "". */
  #match(pattern: RegExp): string {
    pattern.lastIndex = this.position;
    return pattern.exec(this.text)?.[0] ?? "";
  }

  /** The same, and it moves on past the match. */
  #take(pattern: RegExp): string {
    const taken = this.#match(pattern);
    this.position += taken.length;
    return taken;
  }

  #atEnd(): boolean {
    if (this.position < this.text.length) return false;
    if (this.isAll) return true;
    throw new Incomplete();
  }
}

function text(text: string, quoted: boolean): Part {
  return { kind: "text", text, quoted };
}

/** Adds parts to a word, and joins neighbouring text that is quoted alike. */
function append(word: Word, parts: Word): void {
  for (const part of parts) {
    const last = word.at(-1);
    if (part.kind === "text" && last?.kind === "text" && last.quoted === part.quoted) {
      last.text += part.text;
    } else word.push(part);
  }
}
