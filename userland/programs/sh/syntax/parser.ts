// Builds the tree of a line by recursive descent, with one method for each rule:
//
//   list      and-or, and more after  ;  &  or a newline
//   and-or    pipeline, and more after  &&  or  ||
//   pipeline  [!] command, and more after  |
//   command   simple, or compound with redirections
//   compound  ( list )   { list }   if   while   until   for   case

import { ShellError, Unsupported } from "../errors.ts";
import { Lexer, type Token } from "./lexer.ts";
import {
  asAssignment,
  type Command,
  isName,
  type Redirection,
  type SimpleCommand,
  type Word,
} from "./tree.ts";

const END = "";
const LIST_ENDS = [END, ")", "}", ";;", "then", "elif", "else", "fi", "do", "done", "esac"];
const MISSING_KEYWORDS = ["[[", "function", "select", "coproc"];
const ALL_ARGUMENTS: Word = [
  { kind: "parameter", name: "@", operator: "", operand: [], quoted: true },
];

/** Parses text from a position on. */
export class Parser extends Lexer {
  /** The next token, if it has been looked at. */
  #ahead: Token | undefined;
  /** Where the last token that was taken ends. */
  #end = 0;

  /** The commands up to the first newline that is not inside one. */
  line(): Command {
    const commands: Command[] = [];
    while (!this.#sees("\n", END)) if (!this.#listItem(commands)) break;
    if (!this.#accept("\n", END)) throw this.#unexpected();
    return asOne(commands);
  }

  protected substitution(): Command {
    const commands = this.#list();
    this.#expect(")");
    return asOne(commands);
  }

  #list(): Command[] {
    const commands: Command[] = [];
    for (this.#skipNewlines(); !this.#sees(...LIST_ENDS); this.#skipNewlines()) {
      if (!this.#listItem(commands) && !this.#sees("\n")) break;
    }
    return commands;
  }

  /** A list that is not empty, and then the keyword that closes it, if one is given. */
  #body(closer?: string): Command {
    const commands = this.#list();
    if (commands.length === 0) throw this.#unexpected();
    if (closer) this.#expect(closer);
    return asOne(commands);
  }

  /** Adds a command to a list, and says whether a `;` or `&` followed it. */
  #listItem(commands: Command[]): boolean {
    const { start } = this.#peek();
    const body = this.#andOr();
    const text = this.#textFrom(start);
    commands.push(this.#sees("&") ? { kind: "background", body, text } : body);
    return this.#accept(";", "&");
  }

  #andOr(): Command {
    const first = this.#pipeline();
    const rest = [];
    while (this.#sees("&&", "||")) {
      const operator = this.#next().text;
      this.#skipNewlines();
      rest.push({ operator, command: this.#pipeline() });
    }
    return rest.length > 0 ? { kind: "and-or", first, rest } : first;
  }

  #pipeline(): Command {
    const isNegated = this.#accept("!");
    const { start } = this.#peek();
    const commands = [this.#command()];
    while (this.#accept("|")) {
      this.#skipNewlines();
      commands.push(this.#command());
    }
    const body: Command = commands.length > 1
      ? { kind: "pipeline", commands, text: this.#textFrom(start) }
      : commands[0];
    return isNegated ? { kind: "not", body } : body;
  }

  #command(): Command {
    if (this.#sees(...LIST_ENDS, "!", "in")) throw this.#unexpected();
    if (this.#sees(...MISSING_KEYWORDS)) throw new Unsupported(`bash's ${this.#peek().text} is`);
    const body = this.nested(() => this.#compound());
    if (!body) return this.#simple();
    const redirections = [];
    while (this.#seesRedirection()) redirections.push(this.#redirection());
    return redirections.length > 0 ? { kind: "redirected", body, redirections } : body;
  }

  #simple(): SimpleCommand {
    const { start } = this.#peek();
    const [assignments, words, redirections]: [
      SimpleCommand["assignments"],
      Word[],
      Redirection[],
    ] = [[], [], []];
    do {
      if (this.#seesRedirection()) redirections.push(this.#redirection());
      else if (words.length > 0) words.push(this.#word());
      else {
        if (/^\w+\+=/.test(this.#peek().text)) throw new Unsupported("+= (write x=$x...) is");
        if (/^\w+\[.*\]\+?=/.test(this.#peek().text)) throw new Unsupported("arrays are");
        const word = this.#word();
        const assignment = asAssignment(word);
        if (assignment) assignments.push(assignment);
        else words.push(word);
      }
    } while (this.#peek().word || this.#seesRedirection());
    const text = this.#textFrom(start);
    if (this.#sees("(") && isName(text)) {
      const open = this.#next();
      throw this.#sees(")") ? new Unsupported("functions are") : this.#unexpected(open);
    }
    return { kind: "simple", assignments, words, redirections, text, offset: start };
  }

  #redirection(): Redirection {
    const [, digit, operator] = /(\d?)(.*)/.exec(this.#next().text)!;
    const descriptor = digit ? Number(digit) : operator.startsWith("<") ? 0 : 1;
    return { descriptor, operator, target: this.#word() };
  }

  #compound(): Command | undefined {
    const { start, text: kind } = this.#peek();
    if (this.#accept("(")) {
      return { kind: "subshell", body: this.#body(")"), text: this.#textFrom(start) };
    }
    if (this.#accept("{")) return this.#body("}");
    if (this.#accept("if")) return this.#if();
    if (this.#accept("for")) return this.#for();
    if (this.#accept("case")) return this.#case();
    if (kind !== "while" && kind !== "until") return undefined;
    this.#next();
    return { kind, condition: this.#body("do"), body: this.#body("done") };
  }

  #if(): Command {
    const branches = [];
    do branches.push({ condition: this.#body("then"), body: this.#body() }); while (
      this.#accept("elif")
    );
    const otherwise = this.#accept("else") ? this.#body() : undefined;
    this.#expect("fi");
    return { kind: "if", branches, otherwise };
  }

  #for(): Command {
    if (!isName(this.#peek().text)) throw this.#unexpected();
    const name = this.#next().text;
    const words = [];
    this.#skipNewlines();
    if (!this.#accept("in")) words.push(ALL_ARGUMENTS);
    else while (this.#peek().word) words.push(this.#word());
    this.#accept(";");
    this.#skipNewlines();
    this.#expect("do");
    return { kind: "for", name, words, body: this.#body("done") };
  }

  #case(): Command {
    const subject = this.#word();
    const branches = [];
    this.#skipNewlines();
    this.#expect("in");
    do {
      this.#skipNewlines();
      if (this.#sees("esac")) break;
      this.#accept("(");
      const patterns = [this.#word()];
      while (this.#accept("|")) patterns.push(this.#word());
      this.#expect(")");
      branches.push({ patterns, body: asOne(this.#list()) });
    } while (this.#accept(";;"));
    this.#expect("esac");
    return { kind: "case", subject, branches };
  }

  #word(): Word {
    const token = this.#next();
    if (!token.word) throw this.#unexpected(token);
    return token.word;
  }

  #peek(): Token {
    return this.#ahead ??= this.readToken();
  }

  #next(): Token {
    const token = this.#peek();
    this.#ahead = undefined;
    this.#end = this.position;
    return token;
  }

  #sees(...texts: string[]): boolean {
    return texts.includes(this.#peek().text);
  }

  #seesRedirection(): boolean {
    return /^\d?[<>]/.test(this.#peek().text);
  }

  #accept(...texts: string[]): boolean {
    const seen = this.#sees(...texts);
    if (seen) this.#next();
    return seen;
  }

  #expect(text: string): void {
    if (!this.#accept(text)) throw this.#unexpected(this.#peek(), ` (expected "${text}")`);
  }

  #skipNewlines(): void {
    while (this.#sees("\n")) this.#next();
  }

  #textFrom(start: number): string {
    return this.text.slice(start, this.#end);
  }

  #unexpected({ text }: Token = this.#peek(), hint: string = ""): ShellError {
    const found = text === END ? "end of input" : text === "\n" ? "newline" : `"${text}"`;
    return new ShellError(`syntax error: unexpected ${found}${hint}`);
  }
}

function asOne(commands: Command[]): Command {
  return commands.length === 1 ? commands[0] : { kind: "list", commands };
}
