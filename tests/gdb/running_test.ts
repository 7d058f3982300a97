// What the real gdb can do with one program, with no file named and its default settings.

import { assertEquals } from "@std/assert";
import { hostTest } from "../support/host.ts";
import { assertShows, debugRun } from "./support.ts";

hostTest(
  "watchpoints see another address, a syscall and a handler, forwards and backwards",
  async (folder) => {
    const shown = await debugRun(folder, "family.c", [
      ...["tbreak ready", "continue", "finish", "watch -l *first", "watch own", "watch buffer"],
      ...[
        "tbreak child",
        "continue",
        "thread 1",
        "info threads",
        "monitor mappings",
        "thread 2",
        "monitor ipc",
      ],
      ...Array(5).fill("continue"),
      "print $_siginfo._sifields._sigfault.si_addr",
      ...Array(5).fill("reverse-continue"),
      ...["delete", "handle SIGUSR1 nostop noprint", "continue", "continue"],
    ]);
    assertShows(
      shown,
      /hit Temporary breakpoint 5, child /,
      /Thread 2 .*pid 2, waits for data in pipe/,
      "the mappings of pid 2:",
      "segment 0: ",
      "Old value = 0\nNew value = 42\nchild (",
      /New value = "hello.*\n.* in read \(\)/,
      "received signal SIGUSR1",
      "Old value = 0\nNew value = 10\nhandler (",
      "result 21",
      "received signal SIGSEGV",
      "(void *) 0x8",
      "Old value = 10\nNew value = 0",
      "received signal SIGUSR1",
      'Old value = "hello',
      "Old value = 42\nNew value = 0",
      "*second = 42;",
      "No more reverse-execution history",
      "received signal SIGSEGV",
      "is this a null pointer?",
      "Program terminated with signal SIGSEGV",
    );
    assertEquals(shown.match(/^starting$|^result 21$|= 99$/gm), ["starting", "result 21"]);
  },
);

hostTest(
  "stepping, floating point, calls and writes work, and going back undoes a write",
  async (folder) => {
    const shown = await debugRun(folder, "family.c", [
      ...["tbreak half", "continue", "print $fa0.double", "print local", "backtrace", "finish"],
      ...["reverse-step", "reverse-next", "reverse-finish", "step", "next"],
      ...["print half(5)", "set var own = 3", "set var *(char *)main = 0", "stepi"],
      ...["reverse-stepi", "print own", "reverse-stepi", "print own", "stepi", "print own"],
      ...["rwatch *(int *)&own", "continue", "signal 0"],
    ]);
    assertShows(
      shown,
      "$1 = 42",
      "$2 = 7",
      /#1 .* in main \(\)/,
      "Value returned is $3 = 21",
      /\(gdb\) reverse-step\nhalf \(x=42\)/,
      /\(gdb\) reverse-finish\n.*in main .*\n\d+\s+double result = half/,
      /\(gdb\) step\nhalf \(x=42\)/,
      "$4 = 2.5",
      "is read-only",
      "$5 = 3",
      "$6 = 0",
      "$7 = 3",
      "received signal SIGUSR1",
      "SIGUSR1 is delivered all the same",
      "received signal SIGSEGV",
    );
  },
);

hostTest("no stop is lost or doubled while gdb steps threads over breakpoints", async (folder) => {
  const shown = await debugRun(folder, "threads.c --seed 3", [
    ...["break bump", "break *bumped", "break *the_call", "watch count", "awatch count"],
    ...[1, 2, 3, 4, 5].map((number) => `ignore ${number} 999`),
    ...["tbreak finished", "continue", "info breakpoints", "reverse-continue", "info breakpoints"],
  ]);
  const hits = [...shown.matchAll(/already hit (\d+) times/g)].map(([, count]) => Number(count));
  assertEquals(hits, [12, 12, 9, 12, 12, 24, 24, 18, 24, 24], shown);
});
