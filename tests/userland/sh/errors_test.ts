// What the shell lacks, it refuses by name; and no input gets a JavaScript exception out of it.

import { assert, assertEquals, assertMatch, assertObjectMatch } from "@std/assert";
import { seededRandom } from "../../../kernel/random.ts";
import { generateScript } from "./grammar.ts";
import { sh } from "./support.ts";

const REFUSED = {
  "here-documents": ["cat <<E\na\nE", "cat 0<<-E"],
  "here-strings": ["cat <<<a"],
  "process substitution": ["cat <(echo a)", "echo a > >(cat)"],
  "backquotes": ["echo `ls`", 'echo "`ls`"'],
  "functions": ["f() { :; }", "f () (:)"],
  "arrays": ["a=(1 2)", "a[0]=1", "a+=(1)", "echo ${a[0]}", "echo ${#a[@]}"],
  "brace expansion": ["echo {a,b}", "echo x{1..3}", 'echo {"a",$b}'],
  "&>": ["echo a &>f", "echo a &>>f"],
  "|&": ["echo a |& cat"],
  ">&f": ["echo a >&f"],
  ";&": ["case a in a) :;& b) :;; esac"],
  "((": ["((x = 1))", "for ((;;)); do :; done"],
  "[[": ["[[ a ]]"],
  "function": ["function f { :; }"],
  "select": ["select a in b; do :; done"],
  "+=": ["x+=a"],
  "$'": ["echo $'a'", 'echo $"a"'],
  "$[": ["echo $[1]"],
  "substrings": ["echo ${x:1}", "echo ${x: -1}"],
  "replacement": ["echo ${x/a/b}"],
  "conversion": ["echo ${x^^}"],
  "indirection": ["echo ${!x}"],
  "${#@}": ["echo ${#@}"],
  "${@%": ["echo ${@%a}"],
  "line break": ["echo $x\\\ny"],
  "~user": ["echo ~root", "x=a:~root"],
  "extended globs": ["echo @(a|b)"],
  "descriptors other than": ["echo a 10>f", "exec {x}>f"],
  "++": ["echo $((x++))", "echo $((++x))"],
  "**": ["echo $((2**3))"],
  "-a": ["if [ a -a b ]; then :; fi", "exec -a name cat"],
  "==": ["[ a == a ]"],
  "-o pipefail": ["set -o pipefail"],
  "-p": ["read -p prompt x"],
  "-f": ["unset -f x"],
  "builtin trap": ["trap '' INT"],
  "builtin eval": ["eval :"],
  "builtin .": [". ./f"],
  "builtin printf": ["printf a"],
};

Deno.test("missing syntax and builtins are named, and end a script with status 2", () => {
  for (const [name, scripts] of Object.entries(REFUSED)) {
    for (const script of scripts) {
      const { status, stdout, stderr } = sh(["-c", `echo before\n${script}\necho after`]);
      assertEquals([status, stdout], [2, "before\n"], script);
      assertMatch(stderr, /^sh: .* not supported\n$/);
      assert(stderr.includes(name), `${script} gave ${stderr}`);
    }
  }
});

Deno.test("a program goes before the refusal of a builtin", () => {
  function* printf(sys) {
    yield* sys.print("mine");
  }
  assertEquals(sh(["-c", "printf"], { programs: { "/bin/printf": printf } }).stdout, "mine\n");
});

Deno.test("an error in a file names its line", () => {
  const errorsOf = (text) => sh(["x"], { files: { "/work/x": text } }).stderr;
  assertEquals(
    errorsOf("if :\nthen nothing\nfi\n\ncat <<E\n"),
    "sh: x:2: nothing: not found\nsh: x:5: here-documents are not supported\n",
  );
  assertEquals(errorsOf(":\necho >\n:\n"), "sh: x:2: syntax error: unexpected newline\n");
  assertEquals(sh(["y"]).stderr, "sh: cannot open y: No such file or directory\n");
});

Deno.test("deep nesting and huge input get an error", () => {
  const many = (text, count = 50_000) => text.repeat(count);
  const doubling = "x=a; while :; do x=$x$x; done";
  for (
    const [script, message] of [
      ...["( ", "{ ", "$( ", '"${x-', "$((", "if ", "case a in a) "]
        .map((opener) => [many(opener), /nested more than 100 deep/]),
      [`: $((${many("(")}1${many(")")}))`, /over 1000 tokens/],
      [many("# a long script\n", 70_000), /the input is larger than 1 MiB/],
      [doubling, /larger than 1 MiB/],
      [`set ${many("a", 999)}; while :; do set "$@" "$@"; done`, /arguments is larger than 1 MiB/],
      [`for i in ${many("a ", 99)}; do n=x$n; export $n="${many("a")}"; done`, /all variables/],
      ["x=$(cat /dev/zero)", /the input is larger than 1 MiB/],
      [`case ${many("a")} in ${many("*a")}b) esac`, /too long to match/],
      ["echo \0", /must be text/],
    ]
  ) {
    const { status, stderr } = sh(["x"], { files: { "/work/x": script }, maxSteps: 1e7 });
    assertEquals(status, 2, script.slice(0, 40));
    assertMatch(stderr, message);
  }
  assertMatch(sh([], { stdin: `'${many("\n", 2000)}` }).stderr, /more than 1000 lines/);
});

Deno.test("nesting within the limit, and long lists, run", () => {
  const deep = `${"{ ".repeat(98)}echo $((${"(".repeat(499)}1${")".repeat(499)}))${
    "; }".repeat(98)
  }`;
  const long = `${": && ".repeat(20_000)}echo ${"$(echo ".repeat(49)}2${")".repeat(49)}`;
  assertEquals(sh(["-c", `${deep}\n${long}`]).stdout, "1\n2\n");
});

Deno.test("a damaged script never makes the shell throw", () => {
  const random = seededRandom(1);
  const marks = "\"'\\$(){}[]<>|&;#~*=!%- \n";
  let refused = 0;
  for (let seed = 1; seed <= 200; seed++) {
    const script = [...generateScript(seed)];
    for (let edits = 0; edits < 3; edits++) {
      script.splice(random() % script.length, random() % 3, marks[random() % marks.length]);
    }
    if (sh(["-c", script.join("")], { maxSteps: 3000 }).status === 2) refused++;
  }
  assert(refused > 20 && refused < 200, `${refused} were refused`);
});

Deno.test("a loop of builtins meets the step limit", () => {
  assertObjectMatch(sh(["-c", "while :; do :; done"], { maxSteps: 1000 }), {
    outcome: "step-limit",
  });
});

Deno.test("a failed fork or pipe is reported, and leaves nothing open or running", () => {
  const stdin = "ls /proc/$$/fd\necho | cat | cat\nls /proc/$$/fd\n";
  for (const rule of ["clone:error=EAGAIN:when=3", "pipe2:error=EMFILE:when=2"]) {
    const { stdout, stderr, outcome } = sh(["-i"], { stdin, inject: [rule] });
    assertEquals([outcome, stdout], ["exited", "0\n1\n2\n".repeat(2)]);
    assertMatch(stderr, /sh: cannot (fork|make a pipe): /);
  }
});

Deno.test("an interactive shell that cannot read ends", () => {
  assertObjectMatch(sh(["-i"], { stdin: "exec <&-\n" }), {
    status: 2,
    stderr: "$ $ sh: read error: Bad file descriptor\n",
  });
});
