// The tree that the parser builds and `run.ts` walks.

/** A word, before expansion. `a"b$c"` has three parts, of which the last two are quoted. */
export type Word = Part[];

/** A stretch of a word. */
export type Part =
  & { quoted: boolean }
  & (
    | { kind: "text"; text: string }
    | Parameter
    | { kind: "length"; name: string }
    | { kind: "substitution"; body: Command }
    | { kind: "arithmetic"; expression: Word }
  );

/** `${name:-operand}` and its kin. In a plain `$name`, the operator is empty. */
export interface Parameter {
  kind: "parameter";
  name: string;
  operator: string;
  operand: Word;
}

/** In `2>>log` these are 2, `>>` and `log`. The target is a string once it has been expanded. */
export interface Redirection<Target = Word> {
  descriptor: number;
  operator: string;
  target: Target;
}

/** `NAME=value program argument >file` */
export interface SimpleCommand {
  kind: "simple";
  assignments: { name: string; value: Word }[];
  words: Word[];
  redirections: Redirection[];
  /** As it was typed, for `jobs`. So is the `text` of the other commands that can be a job. */
  text: string;
  /** Where it starts in the script, for error messages. */
  offset: number;
}

/** Anything that can be run, and has a status. */
export type Command =
  | SimpleCommand
  | { kind: "pipeline"; commands: Command[]; text: string }
  | { kind: "not"; body: Command }
  | { kind: "and-or"; first: Command; rest: { operator: string; command: Command }[] }
  | { kind: "background"; body: Command; text: string }
  | { kind: "list"; commands: Command[] }
  | { kind: "subshell"; body: Command; text: string }
  | { kind: "redirected"; body: Command; redirections: Redirection[] }
  | { kind: "if"; branches: { condition: Command; body: Command }[]; otherwise?: Command }
  | { kind: "while" | "until"; condition: Command; body: Command }
  | { kind: "for"; name: string; words: Word[]; body: Command }
  | { kind: "case"; subject: Word; branches: { patterns: Word[]; body: Command }[] };

/** Whether text can name a variable. */
export function isName(text: string): boolean {
  return /^[A-Za-z_]\w*$/.test(text);
}

/** The two sides of a word such as `name=value`, if it is one. */
export function asAssignment([first, ...rest]: Word): { name: string; value: Word } | undefined {
  if (first?.kind !== "text" || first.quoted) return undefined;
  const [, name, text] = /^([A-Za-z_]\w*)=(.*)/s.exec(first.text) ?? [];
  return name ? { name, value: [{ ...first, text }, ...rest] } : undefined;
}
