// With the real gdb: other programs, runs that do not end, and what --gdb refuses.

import { assertEquals, assertStringIncludes } from "@std/assert";
import { kernlet } from "../support/command.ts";
import { hostTest } from "../support/host.ts";
import { assertShows, debugRun } from "./support.ts";

hostTest(
  "gdb is given the symbols of a program that crashes, or that it is to follow",
  async (folder) => {
    const shown = await debugRun(folder, "launcher.c --bin worker.c", [
      ...[
        "break main",
        "continue",
        "continue",
        "info threads",
        "reverse-continue",
        "reverse-continue",
      ],
      ...["delete", "set breakpoint pending on", "break work", "monitor follow worker"],
      ...Array(4).fill("continue"),
    ]);
    assertShows(
      shown,
      /Breakpoint 1, main \(\) at .*launcher.c/,
      "executing new program: /bin/worker",
      "received signal SIGSEGV",
      "work (count=2)",
      "pid 2, another program, waits for any child",
      "hit Breakpoint 1, main (argc=2",
      /hit Breakpoint 1, main \(\) at .*launcher.c/,
      "hit Breakpoint 2, work (count=2)",
      "received signal SIGSEGV",
      "hit Breakpoint 2, work (count=1)",
      "exited with code 05",
    );
  },
);

hostTest("a deadlock in C++ is told, and gdb can go back from it", async (folder) => {
  const shown = await debugRun(folder, "deadlock.cc", [
    ...[
      "continue",
      "thread apply all monitor backtrace",
      "backtrace",
      "break take",
      "reverse-continue",
    ],
  ]);
  assertShows(
    shown,
    "kernlet: deadlock: every process waits",
    "stopped.",
    "Thread 2 (Thread 3 ",
    /take.* \(deadlock.cc:11\)/,
    "Thread 1 (Thread 2 ",
    /take.* \(deadlock.cc:11\)\n +main \(deadlock.cc:16\)/,
    /#\d+ .* in main \(\) at .*deadlock.cc:16/,
    "hit Breakpoint 1, take (",
  );
  assertEquals(shown.match(/packet error|nvalid remote reply/), null);
});

hostTest(
  "Ctrl-C interrupts an endless loop, even while gdb tests a condition in it",
  async (folder) => {
    const pressCtrlC = "shell (sleep 1; kill -INT $PPID) &";
    const shown = await debugRun(folder, "hot.c -- for ever", [
      ...["tbreak main", "continue", pressCtrlC, "continue", "print i > 0"],
      ...["break *$pc if argc == 0", pressCtrlC, "continue", "print argc"],
    ]);
    assertShows(shown, "received signal SIGINT", "$1 = 1", "received signal SIGINT", "$2 = 3");
  },
);

hostTest("the step limit is told", async (folder) => {
  const shown = await debugRun(folder, "hot.c --max-steps 5000", ["continue", "backtrace"]);
  assertShows(shown, "step limit: stopped after 5000 steps", "Program stopped.", /#0 .*main /);
});

Deno.test("--gdb refuses a script, and flags that need standard output or a whole run", async () => {
  const script = await kernlet(["run", "--gdb", "readonly"]);
  assertEquals([script.code, script.stdout.replaceAll("+", "")], [125, ""]);
  assertStringIncludes(script.stderr, "readonly is a script, and --gdb is for riscv64 binaries");
  const json = await kernlet(["run", "--gdb", "--json", "c-lost-update"]);
  assertEquals(json.code, 125);
  assertStringIncludes(json.stderr, "'--gdb' cannot be used with option '--json'");
});
