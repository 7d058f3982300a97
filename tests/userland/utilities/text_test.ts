// cat, echo, wc, grep and sleep, against coreutils and GNU grep.

import { assert, assertEquals, assertMatch, assertObjectMatch } from "@std/assert";
import { SIGPIPE } from "kernlet";
import fc from "fast-check";
import { hostTest } from "../../support/host.ts";
import { commandsIn, compare, quoted, requireHost, run } from "./support.ts";

const SEED = Number(Deno.env.get("SEED") ?? 1);
const FILES = {
  "poem": {
    data: "The cat sat\n\n\n\ton the Mat.\r\ncat_nip, cats\nconcat a+b a.b\n1\n2\n3\n4\ncat",
  },
  "bytes": { data: Uint8Array.from({ length: 256 }, (_, byte) => byte) },
  "long": { data: `${"ab ".repeat(30_000)}end\nshort\n` },
  "patterns": { data: "sat\n^[0-9]\n" },
  "empty": { data: "" },
  "a b": { data: "\ufeffcaf\u00e9\n" },
  "secret": { data: "cat", mode: 0 },
  "d": {},
  "d/e": {},
  "d/e/f": { data: "a cat\n" },
  "d/link": { link: "../poem" },
};

hostTest("cat, echo, wc and sleep answer as coreutils does", async (folder) => {
  await requireHost("cat", /GNU coreutils/);
  await compare(
    folder,
    FILES,
    commandsIn(String.raw`
    cat poem 'a b' empty poem
    cat bytes long | wc -c
    cat -n poem - poem < 'a b'
    cat -bs poem poem
    cat -A bytes
    cat poem -e
    cat -tu poem
    cat --number --squeeze poem
    cat missing d secret 'no such' "it's" a:b '' é "a'é'b" '#x' 'x#' '{' a=b poem
    cat -z
    cat --nope
    cat --number=3
    cat -- -n
    cat poem > /dev/full
    cat poem > copy; cat copy >> copy
    cat empty >> empty
    cat long long long | grep -c -m1 ab
    /bin/echo
    /bin/echo -n a  b
    /bin/echo -- -n --help
    /bin/echo -nx 'a\nb'
    /bin/echo -e 'a\tb\\n\x41\x\0101\101\e\q\0\377' '\' | cat -v
    /bin/echo -e -E 'a\n'
    /bin/echo -e 'a\cb' c
    POSIXLY_CORRECT=1 /bin/echo -e 'a\tb'
    wc poem
    wc < poem
    cat poem | wc
    cat poem | wc -l
    wc -l poem long - < empty
    wc -cmLwl poem bytes long 'a b'
    wc missing d poem secret
    wc -x
    sleep 0.001 .001s 0m 1e-3
    sleep
    sleep 1x
    sleep ''
    sleep -1
  `),
  );
});

hostTest("wc counts seeded random bytes as coreutils does", async (folder) => {
  await requireHost("wc", /GNU coreutils/);
  const byte = fc.constantFrom(97, 97, 98, 32, 32, 10, 9, 11, 12, 13, 1, 0, 127, 160, 233);
  const files = fc.sample(fc.array(byte, { maxLength: 120, size: "max" }), {
    seed: SEED,
    numRuns: 60,
  });
  await compare(
    folder,
    Object.fromEntries(
      files.map((bytes, index) => [`f${index}`, { data: Uint8Array.from(bytes) }]),
    ),
    ["wc -lwcL f*", "wc f1*", "wc -w f2 f3", "cat f* | wc"],
  );
});

hostTest("grep takes its flags, and refuses patterns, as GNU grep does", async (folder) => {
  await requireHost("grep", /GNU grep/);
  const basic = String.raw`
    *a \(*a\) ^* a\|^c t$\|^1 a^ $a \(^c\) \(t$\) a+b a\+ a\{2 a\{2,1\} a\{x\} a\{\} a\{,1\}t \{1\}
    a\{32768\} \(a a\) \ \1 \(a\1\) \(.\)\1 \(c\).*\1 [ [a [^ [] []a] [^]a] [a-] [b-a] [a-c-e] [:alpha:]
    [[:nope:]] [[:alpha:] [[:upper:][:digit:]] [[.a.]-c] [[=a=]] [[.ab.]] [\] \<cat\> \bs \Bat \w\W \s\S \. é
  `;
  const extended = String.raw`
    a{ a{1 a{x} a{,} a{1}{2} a{2,1} a{} ( ) a) () (|a) a| a** a+? *cat (+t) a^b (^|n)cat (a|at)(t|ts)? \( \{
  `;
  const words = (text: string) => text.trim().split(/\s+/).map(quoted);
  await compare(folder, FILES, [
    ...words(basic).map((pattern) => `grep -no ${pattern} poem 'a b'`),
    ...words(extended).map((pattern) => `grep -Eno ${pattern} poem`),
    ...commandsIn(String.raw`
      grep cat poem
      grep -ivn mat poem
      grep -c cat poem empty - < poem
      grep -w cat poem
      grep -x cat poem
      grep -F -e a.b -e '[' poem
      grep -f patterns poem
      grep -f empty poem
      grep -f missing poem
      grep "$(cat patterns)" poem
      grep '' poem
      grep -l cat poem empty d/e/f
      grep -L cat poem empty
      grep -q cat missing poem missing
      grep -q dog poem
      grep -s cat missing d poem
      grep cat missing d secret
      grep -h cat poem poem
      grep -H cat < poem
      grep -m2 -n cat poem
      grep -m1 -A2 -n The poem
      grep -c -m2 -v cat poem
      grep -n -A1 -e sat -e 3 poem poem
      grep -n -B2 '^[14]' poem
      grep -C1 -e Mat -e 3 poem
      grep -A0 cat poem
      grep -o -A1 cat poem
      grep -ov cat poem
      grep -A x cat poem
      grep -m x cat poem
      grep -r cat d
      grep -r cat d/e/f
      cd d; grep -r cat
      grep A bytes
      grep -c A bytes
      grep -a A bytes | cat -v
      grep -o 'b end' long
      grep -EF a poem
      grep cat poem > /dev/full
      grep cat poem > out; grep cat out >> out
    `),
  ]);
});

hostTest("grep matches seeded random patterns as GNU grep does", async (folder) => {
  await requireHost("grep", /GNU grep/);
  const { choice } = fc.letrec((tie) => ({
    atom: fc.oneof(
      { maxDepth: 2 },
      {
        weight: 5,
        arbitrary: fc.constantFrom(
          "a",
          "a",
          "b",
          "b",
          "A",
          " ",
          ".",
          "[ab]",
          "[^a]",
          "[[:upper:]_]",
          "\\w",
          "-",
        ),
      },
      { weight: 1, arbitrary: tie("choice").map((inner) => `(${inner})`) },
    ),
    piece: fc.tuple(
      tie("atom"),
      fc.constantFrom("", "", "", "*", "+", "?", "{2}", "{1,2}", "{2,}"),
    ),
    sequence: fc.array(tie("piece"), { minLength: 1, maxLength: 3 }).map((all) =>
      all.flat().join("")
    ),
    choice: fc.array(tie("sequence"), { minLength: 1, maxLength: 2 }).map((all) => all.join("|")),
  }));
  const cases = fc.sample(
    fc.tuple(
      fc.constantFrom("", "", "", "^", "\\<", "\\b"),
      choice,
      fc.constantFrom("", "", "", "$", "\\>"),
      fc.boolean(),
      fc.constantFrom("-n", "-on", "-oi", "-c", "-vn", "-wn", "-xn", "-ic"),
    ),
    { seed: SEED, numRuns: 300 },
  );
  const line = fc.string({ unit: fc.constantFrom(..."aaabbAB _-"), maxLength: 9 });
  await compare(
    folder,
    { lines: { data: fc.sample(line, { seed: SEED, numRuns: 30 }).join("\n") } },
    cases.map(([start, middle, end, isBasic, flags]) => {
      const pattern = start + (isBasic ? middle.replace(/[(){}|+?]/g, "\\$&") : middle) + end;
      return `grep ${isBasic ? "-G" : "-E"} ${flags} -e ${quoted(pattern)} lines`;
    }),
  );
});

Deno.test("no pattern makes grep hang the host", () => {
  const stdin = "a".repeat(2000);
  const grep = (pattern: string, options = {}) =>
    run(["grep", "-cE", pattern], { stdin, ...options });
  for (const pattern of ["(a*)*b", "(a|aa)+b", "(a?){30}a{30}b"]) {
    assertObjectMatch(grep(pattern), { status: 1, stdout: "0\n" });
  }
  for (const pattern of ["((){32767}){32767}", "(".repeat(50_000), `a${"*".repeat(50_000)}`]) {
    assertObjectMatch(grep(pattern), { status: 2, stderr: "grep: Regular expression too big\n" });
  }
  // What is slow still makes syscalls, so it can be stopped.
  const slow = grep(String.raw`(a*)(a*)(a*)\1\2\3b`, { maxSteps: 30 });
  assertEquals(slow.outcome, "step-limit");
});

Deno.test("what grep holds is bounded by the machine's memory", () => {
  assertMatch(run(["grep", "x", "/dev/zero"]).stderr, /longer than 16 MiB/);
  for (
    const args of [["x", "/dev/zero"], ["-B99999999", "no such text", "/dev/urandom"], [
      "-E",
      "(a{999}){99}",
    ]]
  ) {
    const { deaths, stderr } = run(["grep", ...args], { memory: 2 ** 20 });
    assertMatch(deaths[0]?.cause ?? stderr, /out-of-memory|memory exhausted/);
  }
});

Deno.test("cat and grep die quietly when their reader has gone", () => {
  const report = run(["sh", "-c", "cat /dev/urandom | grep -a '' | true"]);
  assertObjectMatch(report, { status: 0, stderr: "" });
  assertEquals(report.deaths.map(({ signal }) => signal), [SIGPIPE, SIGPIPE]);
});

Deno.test("cat and grep answer each line before they read the next", () => {
  for (const argv of [["cat"], ["grep", "o"]]) {
    const { stdout } = run(argv, { stdin: "one\ntwo\n", tty: true });
    assertEquals(stdout.replaceAll("\r", ""), "one\none\ntwo\ntwo\n");
  }
});

Deno.test("sleep takes the time that it is given", () => {
  const { stdout } = run(["sh", "-c", "sleep 0.5 1m; cat /proc/uptime"]);
  assert(stdout.startsWith("60.50 "), stdout);
});
