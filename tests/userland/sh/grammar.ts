// Makes random scripts in the syntax that the shell supports.
//
// They run on the host too, so command names and the files written come from fixed lists, and are
// never the result of an expansion. Commands that run side by side write no file and share no stream.

import { seededRandom } from "../../../kernel/random.ts";

/** The script that a seed stands for. */
export function generateScript(seed: number): string {
  const random = seededRandom(seed);
  const pick = (...choices) => {
    const choice = choices[random() % choices.length];
    return typeof choice === "function" ? choice() : choice;
  };
  const some = (least, most, make, glue = "") =>
    Array.from({ length: least + random() % (most - least + 1) }, make).join(glue);
  const depths = { command: 0, dollar: 0, arithmetic: 0 };
  let isConcurrent = false;
  let counters = 0;

  /** One of `inner`, which may recur, unless the script is deep enough already. */
  function deeper(rule, leaf, ...inner) {
    if (depths[rule] >= 2) return leaf();
    depths[rule]++;
    const text = pick(...inner);
    depths[rule]--;
    return text;
  }

  function concurrent(make) {
    const was = isConcurrent;
    isConcurrent = true;
    const text = make();
    isConcurrent = was;
    return text;
  }

  const variable = () => pick("x", "y", "z", "unset");
  const plain = () => pick("a", "b", "ab", "a.txt", "sub", "1", "07", ":", "a.b", "%", "a:b", "+");
  const wild = () => pick("*", "?", "*.txt", "[ab]*", "[!a]*", "[a-c]", "s*/*", "[[:alpha:]]");
  const spaced = () =>
    some(0, 3, () => pick(plain, " ", "  ", "\t", "\n", "*", ":", "#", ";", "|"));
  const pattern = () => some(1, 2, () => pick(plain, "*", "?", "[ab]", '"*"', "\\?", '"$y"'));

  function arithmetic() {
    const leaf = () =>
      pick("0", "1", "2", "7", "010", "0x1f", "n", "$n", "$#", "9223372036854775807");
    const operators = "+ - * << >> < <= > >= == != & ^ | && ||".split(" ");
    return deeper(
      "arithmetic",
      leaf,
      leaf,
      () => some(2, 4, () => `${arithmetic()} ${pick(...operators)} `) + leaf(),
      () => `${arithmetic()} ${pick("/", "%")} ${pick("3", "-2", "$#")}`,
      () => `${pick("-", "!", "~", "+")}(${arithmetic()})`,
      () => `(${arithmetic()} ? ${arithmetic()} : ${arithmetic()})`,
      () => `(m ${pick("=", "+=", "*=", "^=")} ${arithmetic()})`,
    );
  }

  function dollar(isQuoted) {
    const leaf = () => pick(() => `\${${variable()}}`, "$1", "$2", "$#", "$*", "${m}", "$x%");
    const operand = () => some(0, 2, () => pick(plain, " ", doubleQuoted, () => dollar(isQuoted)));
    return deeper(
      "dollar",
      leaf,
      leaf,
      () => `\${${pick(variable, "1")}${pick("-", ":-", "+", ":+")}${operand()}}`,
      () => `\${z${pick("=", ":=")}${plain()}}`,
      () => `\${${variable()}${pick("#", "##", "%", "%%")}${pattern()}}`,
      () => `\${#${variable()}}`,
      () => `$((${arithmetic()}))`,
      () => `$( ${list(1)})`,
    );
  }

  function doubleQuoted() {
    return `"${some(0, 2, () => pick(spaced, () => dollar(true), '\\"', "\\$", "'", "\\\n"))}"`;
  }

  function word() {
    const unquoted = () => dollar(false);
    const quoted = () => pick(() => `'${spaced()}'`, doubleQuoted, "\\ ", "\\*", "\\'", "'$x'");
    return some(1, 3, () => pick(plain, wild, quoted, quoted, unquoted, unquoted));
  }

  const words = () => some(0, 3, () => pick(word, word, word, '"$@"', "$@", 'a"$@"b'), " ");
  const file = () => pick("f", "g", "sub/h", "missing/f");

  function simple() {
    return pick(
      () => `echo : ${words()}`,
      () => `for w in ${words()}; do echo "<$w>"; done`,
      () => `for w in ${words()}; do echo "<$w>"; done`,
      () => `${pick("x", "y", "z")}=${word()}`,
      () => `${pick("x", "y")}=${word()} sh -c 'echo "[$x][$y]"'`,
      () => `export ${pick("x", "y")}${pick("", () => `=${word()}`)}`,
      () => `unset ${pick(variable, "IFS")}`,
      () => `IFS=${pick(":", "' :'", "''", "'b '")}`,
      () => `set -- ${words()}`,
      () => `[ ${pick("-n", "-z", "-f", "-d", "! -e", "-s")} ${doubleQuoted()} ]`,
      () => `test "x$x" ${pick("=", "!=")} x${doubleQuoted()}`,
      () => `[ "$#" ${pick("-eq", "-lt", "-ge")} 2 ]`,
      () => `echo "$?"`,
      () => pick("true", "false", ":", "no-such-program", "sh -c 'exit 3'", "./a.txt"),
      () => `cat <${pick(file, "a.txt")}`,
      () => `read ${pick("", "-r ")}${pick("x", "x y", "x y z")} <${pick("a.txt", "b.txt")}`,
      () => isConcurrent ? "false" : `echo : ${words()} ${pick(">", ">>", "1>")}${file()}`,
      () => pick("shift", "set -e", "set +e", "set -f", "set +f", "exit 4", "break", "continue"),
    );
  }

  const errorToOutput = "{ echo out; echo error >&2; }";

  function command() {
    const counter = `i${counters++}`;
    return deeper(
      "command",
      simple,
      ...Array(10).fill(simple),
      () => `( ${list()})`,
      () => `{ ${list()}}`,
      () =>
        `{ ${list()}} ${isConcurrent ? "2>&-" : pick(() => `>${file()}.out`, "<a.txt", "3>&1")}`,
      () => `${errorToOutput} ${some(1, 3, () => pick("2>&1", ">/dev/null", "3>&2", ">&2"), " ")}`,
      () =>
        `if ${list()}then ${list()}${some(0, 1, () => `elif ${list()}then ${list()}`)}${
          some(0, 1, () => `else ${list()}`)
        }fi`,
      () => `for ${pick("x", "y")} ${pick("in a 'b c'", "in", "in 1")}; do ${list()}done`,
      () =>
        `{ ${counter}=0; ${
          pick("while", "until !")
        } [ "$((${counter} += 1))" -le 2 ]; do ${list()}done; }`,
      () =>
        `case ${word()} in ${some(0, 3, () => `${some(1, 2, pattern, "|")}) ${list()}\n;; `)}esac`,
      () => `{ ${concurrent(andOr)} & wait${pick("", ' "$!"')}; }`,
    );
  }

  function pipeline() {
    const reader = () =>
      pick("cat", "wc -l", "grep a", 'while read -r x y; do echo "$y,$x"; done', "false");
    const piped = () => `${concurrent(command)} |${pick(" ", "\n")}${some(1, 2, reader, " | ")}`;
    return pick("", "", "", "", "", "! ") + pick(command, command, command, piped);
  }

  function andOr() {
    return pipeline() + pick("", "", () => some(1, 2, () => pick(" && ", " ||\n") + pipeline()));
  }

  function list(most = 2) {
    return some(1, most, () => andOr() + pick("; ", "; ", "\n", " # it's a comment\n"));
  }

  return `x='a b' y=' *:b ' n=5 m=0; set -- one 'two  2' ''\n${
    some(4, 6, () => list(1))
  }echo "$?:$x:$y:$z:$m"; cat f g`;
}
