// The ways to start the shell, and the ways in which it starts programs.

import { assertEquals, assertObjectMatch } from "@std/assert";
import { fromOsString, toOsString } from "kernlet";
import { compileText, hostTest } from "../../support/host.ts";
import { machine, sh } from "./support.ts";

/** `chmod FILE...` makes files executable. */
function* chmod(sys) {
  for (const path of sys.argv.slice(1)) yield* sys.chmod(path, 0o755);
}

Deno.test("a script runs with or without #!, a byte-order mark or CRLF", () => {
  const body = 'if [ "$1" = a ]\nthen echo "$0" \\\n  $#\nfi\n';
  for (const first of ["#!/bin/sh\n", "#!/bin/sh -e\n", ""]) {
    for (const mark of ["", "\ufeff"]) {
      for (const newline of ["\n", "\r\n"]) {
        const files = { "/work/a b": (mark + first + body).replaceAll("\n", newline) };
        const script = 'chmod "a b"; "./a b" a; sh "a b" a; sh -s a <"a b"';
        assertObjectMatch(sh(["-c", script], { files, programs: { "/bin/chmod": chmod } }), {
          stdout: "./a b 1\na b 1\nsh 1\n",
          stderr: "",
        });
      }
    }
  }
});

Deno.test("a file that cannot be run is told apart from one that is missing", () => {
  const files = { "/work/a": "#!/bin/bash\n", "/work/b": "\x7fELG\0", "/work/c": "" };
  const script = "chmod a b; PATH=:$PATH; for p in a b c d; do $p 2>&1; echo $?; done";
  assertEquals(
    sh(["-c", script], { files, programs: { "/bin/chmod": chmod } }).stdout,
    "sh: a: its interpreter was not found\n127\nsh: b: Exec format error\n126\n" +
      "sh: c: Permission denied\n126\nsh: d: not found\n127\n",
  );
});

Deno.test("each program costs one execve, found or not", () => {
  const tried = [];
  const onEvent = (event) => {
    if (event.kind === "syscall" && event.name === "execve") tried.push(event);
  };
  sh(["-c", "PATH=/a:/b:/bin; true; nothing"], { onEvent });
  assertEquals(tried.map(({ args }) => args[0]), ['"/bin/true"', '"/a/nothing"']);
});

Deno.test("commands on standard input leave the rest of it to programs", () => {
  assertObjectMatch(sh([], { stdin: "read x\none\necho $x\ncat\necho two" }), {
    stdout: "one\necho two",
    stderr: "",
  });
});

Deno.test("-i prompts without a terminal, and goes on after an error", () => {
  const stdin = "echo 'a\nb' |\ncat\n)\necho $?\n";
  assertObjectMatch(sh(["-i"], { stdin }), {
    stdout: "a\nb\n2\n",
    stderr: '$ > > $ sh: syntax error: unexpected ")"\n$ $ \n',
  });
  assertEquals(sh(["-i"], { uid: 0 }).stderr, "# \n");
});

Deno.test("bytes that are not UTF-8 pass through arguments, files and $(...)", () => {
  const name = toOsString(Uint8Array.of(0xff, 0xc3, 0xa9, 0x80));
  const written = [];
  const onOutput = (_, bytes) => written.push(...bytes);
  sh(["-c", 'echo "$1" >"$1"; read x <"$1"; echo $(cat *) $x ???', "sh", name], { onOutput });
  assertEquals(written, [...fromOsString(`${name} ${name} ${name}\n`)]);
});

Deno.test("set, export and set -x show what they should", () => {
  const { stdout, stderr } = sh([
    "-c",
    `x="it's"; export x; export; set | grep ^x; set -x; y=$x :`,
  ]);
  assertEquals(stdout, `export PWD='/work'\nexport x='it'"'"'s'\nx='it'"'"'s'\n`);
  assertEquals(stderr, "+ y=it's :\n");
});

hostTest("system and popen work from C", async (folder) => {
  const source = String.raw`
    #include <signal.h>
    #include <stdio.h>
    #include <stdlib.h>
    int main(void) {
      char line[99];
      setbuf(stdout, NULL);
      printf("%d\n", system(NULL));
      printf("%#x\n", system("echo a b | wc -w; exit 3"));
      printf("%#x\n", system("nothing 2>&-"));
      printf("%#x\n", system("kill $$"));
      FILE *from = popen("for x in 1 2; do echo got $x; done", "r");
      while (fgets(line, sizeof line, from)) fputs(line, stdout);
      printf("%#x\n", pclose(from));
      signal(SIGCHLD, SIG_IGN);
      FILE *to = popen("grep b; echo $?", "w");
      fputs("a\nb\n", to);
      pclose(to);
    }`;
  assertObjectMatch(machine().run(await compileText(folder, "main.c", source, "-static")), {
    stdout: "1\n2\n0x300\n0x7f00\n0xf\ngot 1\ngot 2\n0\nb\n0\n",
    stderr: "",
  });
});
