// Output that a binary leaves in stdout's buffer.

import { assert, assertEquals, assertMatch } from "@std/assert";
import * as k from "kernlet";
import { compileText, crossSysroot, hostTest } from "../support/host.ts";

const PRINTER = String.raw`#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#define CASE(name) if (!strcmp(argv[1], name))
void *idle(void *unused) { pause(); return 0; }
int main(int argc, char **argv) {
  int ends[2], child;
  pthread_t thread;
  CASE("silent") abort();
  CASE("file") freopen("/tmp/log", "w", stdout);
  CASE("pipe") { pipe(ends); dup2(ends[1], 1); }
  CASE("lines") {
    setvbuf(stdout, 0, _IOLBF, 0);
    for (int i = 0;; i++) { printf("%d,", i); for (volatile int j = 0; j < i; j++); puts(""); }
  }
  CASE("prompt") { printf("name? "); abort(); }
  CASE("full") setvbuf(stdout, 0, _IOFBF, 0);
  printf("one\n\033[2Jtwo");
  CASE("returns") return 1;
  CASE("flushed") fflush(stdout);
  CASE("long") for (int i = 0; i < 1000; i++) printf("line %d\n", i);
  CASE("damaged") stdout->_IO_write_ptr = (char *)-8;
  CASE("hangs") { pthread_create(&thread, 0, idle, 0); pthread_join(thread, 0); }
  CASE("spins") for (;;);
  CASE("kills") { if (!(child = fork())) pause(); kill(child, SIGTERM); wait(0); return 1; }
  CASE("child") if (fork()) { wait(0); _exit(0); }
  CASE("vfork") if (vfork()) return 0;
  *(volatile int *)0 = 1;
}`;
const LOST = { size: 11, text: "one\n\x1b[2Jtwo", console: "stream" };

const lostIn = (report) =>
  [...report.deaths, ...report.blocked].flatMap(({ unflushed }) => unflushed ?? []);
const paragraphOf = (report) => k.explain(report).find((text) => text.includes("buffer"));

for (const flags of [["-static"], ["-static", "-s", "-O2"], []]) {
  hostTest(`unflushed output is found, with [${flags}]`, async (folder) => {
    const program = await compileText(folder, "printer.c", PRINTER, "-w", ...flags);
    const sysroot = k.hostSysroot(await crossSysroot());
    const run = (what, options = {}) =>
      new k.Machine({ sysroot, memory: 2 ** 24, maxSteps: 20_000, ...options })
        .run(program, ["printer", what]);

    assertEquals(paragraphOf(run("crashes")).split("\n  "), [
      "output was still in stdout's buffer, and was never written:",
      "pid 2 lost 11 bytes:",
      "| one",
      "| \\x1b[2Jtwo",
      "the console is no terminal, so even whole lines wait there; use --tty, or fflush(stdout)",
    ]);
    for (const what of ["crashes", "hangs", "spins", "child"]) {
      const report = run(what);
      assertEquals(lostIn(report), [LOST], what);
      assertMatch(paragraphOf(report), /--tty/);
    }
    let looks = 0;
    const stopped = run("spins", { maxSteps: undefined, shouldStop: () => ++looks > 200 });
    assertEquals([stopped.outcome, lostIn(stopped)], ["interrupted", [LOST]]);
    for (const what of "silent file pipe returns flushed damaged kills vfork".split(" ")) {
      assertEquals(paragraphOf(run(what)), undefined, what);
    }

    const onTerminal = run("crashes", { tty: true });
    assertEquals(lostIn(onTerminal), [{ size: 7, text: "\x1b[2Jtwo", console: "terminal" }]);
    assertMatch(paragraphOf(onTerminal), /two\n +an unfinished line waits [^-]*$/);
    assertMatch(paragraphOf(run("full", { tty: true })), /turned line buffering off/);
    assertMatch(paragraphOf(run("prompt")), /name\?\n +an unfinished line .* even with --tty/);

    const long = run("long");
    const all = LOST.text + Array.from({ length: 1000 }, (_, i) => `line ${i}\n`).join("");
    assertEquals(lostIn(long), [
      {
        size: all.length - long.stdout.length,
        text: all.slice(long.stdout.length).slice(-1024),
        console: "stream",
      },
    ]);
    assertMatch(paragraphOf(long), /bytes, which end:\n {2}\| line 990\n[^]*line 999\n {2}the/);
  });
}

hostTest("wherever a run stops, no byte is both written and lost", async (folder) => {
  const program = await compileText(folder, "printer.c", PRINTER, "-w", "-static");
  const all = Array.from({ length: 100 }, (_, i) => `${i},\n`).join("");
  const stepsAt = (maxSteps) =>
    new k.Machine({ memory: 2 ** 22, maxSteps }).run(program, ["printer", "lines"]);
  let losses = 0;
  for (let steps = 150; steps < 300; steps++) {
    const report = stepsAt(steps);
    const [{ text } = { text: "" }] = lostIn(report);
    assert(all.startsWith(report.stdout + text), `after ${steps} steps`);
    if (text) losses++;
  }
  assert(losses > 20);
});

hostTest("cout's output is found, and looking takes no page", async (folder) => {
  const source = `#include <iostream>\nint main() { std::cout << "x = " << 1 << "\\n"; throw 1; }`;
  const program = await compileText(folder, "cout.cc", source);
  const events = [];
  const report = new k.Machine({
    sysroot: k.hostSysroot(await crossSysroot()),
    onEvent: ({ kind }) => events.push(kind),
  }).run(program);
  assertEquals(lostIn(report), [{ size: 6, text: "x = 1\n", console: "stream" }]);
  assertEquals(events.slice(-2), ["signal", "exit"]);
});
