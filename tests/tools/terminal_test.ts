// The command on a real pseudo-terminal, and under real signals.

import { join } from "node:path";
import { assert, assertEquals, assertMatch } from "@std/assert";
import { DENO_ARGS, kernlet, script } from "../support/command.ts";
import { CROSS_CC, execute, hostTest } from "../support/host.ts";
import { KERNLET, PseudoTerminal } from "../support/pseudo_terminal.ts";

const PROMPT = /\$ $/;
/** Around a command, this shows whether the terminal's settings are as before. */
const restoring = (command) =>
  `trap : INT; before=$(stty -g); ${command}; echo "status $?"; [ "$before" = "$(stty -g)" ] && echo restored`;

const IN_C = {
  "greet.c": `#include <stdio.h>
    int main(void) { char name[20]; printf("name? "); scanf("%19s", name); printf("hello, %s\\n", name); return *(volatile int *)0; }`,
  "common.h": `#include <stdio.h>
    #include <sys/sem.h>
    #include <sys/shm.h>
    #include <unistd.h>
    static char *text;
    static int turns;
    static void meet(void) { text = shmat(shmget(0x5eed, 777, IPC_CREAT | 0600), 0, 0); turns = semget(0x5eed, 2, IPC_CREAT | 0600); }
    static void add(int which, int amount) { semop(turns, &(struct sembuf){which, amount}, 1); }`,
  "server.c": `#include "common.h"
    int main(void) { for (meet(), puts("serving");; add(1, 1)) { add(0, -1); for (char *c = text; *c; c++) *c &= ~32; } }`,
  "client.c": `#include "common.h"
    int main(void) { for (meet(); printf("word? "), scanf("%99s", text) == 1; puts(text)) add(0, 1), add(1, -1); }`,
};

async function save(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    await Deno.writeTextFile(join(folder, name), text);
  }
}

hostTest("a prompt comes before its answer, and a crash loses no line", async (folder) => {
  await execute(CROSS_CC, ["--version"]);
  await save(folder, IN_C);
  await using terminal = new PseudoTerminal(restoring(`${KERNLET} run greet.c`), folder);
  await terminal.expect(/^name\? /);
  await terminal.type("Axx\x7f\x7fnn\r");
  assertMatch(
    await terminal.expect(/restored/),
    /nn\nhello, Ann\nkernlet: pid 2 .* SIGSEGV[^]*status 139/,
  );
});

hostTest(
  "in the shell, a client talks to a server in the background, and Ctrl-C ends only the client",
  async (folder) => {
    await execute(CROSS_CC, ["--version"]);
    await save(folder, IN_C);
    await using terminal = new PseudoTerminal(
      restoring(`${KERNLET} sh --save shell.json server.c client.c greet.c`),
      folder,
    );
    const answer = async (
      keys,
      until = PROMPT,
    ) => (await terminal.type(keys), await terminal.expect(until));
    await terminal.expect(PROMPT);
    await answer("server &\r", /serving/);
    assertMatch(await answer("ipcs -m\r"), /0x00005eed +0 +user +600 +777 +1\b/);
    await answer("client\r", /word\? $/);
    assertEquals(await answer("ping\r", /word\? $/), "ping\nPING\nword? ");
    assertMatch(await answer("\x1a"), /Stopped +client/);
    await answer("fg\r", /fg\s+client\s+$/);
    assertMatch(await answer("pong\r", /word\? $/), /PONG/);
    assertEquals(await answer("\x03"), "^C\n$ ");
    assertMatch(await answer("echo $?; jobs\r"), /\n130\n\[1\].*Running +server.*\n\$ $/);
    // A sleep takes real time, so there is time to cut it short.
    await answer("echo asleep; sleep 1000; echo awake\r", /\nasleep/);
    assert(!(await answer("\x03")).includes("awake"));
    assertMatch(await answer("echo Ann | greet\r"), /SIGSEGV.*greet\.c:2/);
    const ending = await answer("exit 3\r", /restored/);
    assertMatch(ending, /left behind[^]*status 3/);
    assert(!ending.includes("SIGSEGV"), "a crash is explained once");

    const { stdout, stderr } = await kernlet(["replay", "shell.json"], folder);
    assertMatch(stdout, /word\? ping\nPING\nword\? \^Z/, stderr);
    assert(!stderr.includes("diverges"), stderr);
  },
);

hostTest(
  "others run on while one waits for a key; Ctrl-Z suspends the command, and Ctrl-C reports",
  async (folder) => {
    await save(folder, {
      "ticks.ts": script(
        `yield* sys.fork(function* () { for (let n = 1;; n++) yield* sys.sleep(50), yield* sys.print("tick " + n); });
      for (;;) yield* sys.readBytes(0, 9);`,
      ),
    });
    const run = `${KERNLET} run --save ticks.json --html ticks.html ticks.ts`;
    await using terminal = new PseudoTerminal(
      `set -m; ${restoring(run)}; ${restoring("fg")}`,
      folder,
    );
    await terminal.expect(/tick 2/);
    await terminal.type("\x1a");
    await terminal.expect(/status 148\s+restored/);
    await terminal.expect(/tick \d+/);
    await terminal.type("\x03");
    assertMatch(
      await terminal.expect(/status \d+\s+restored/),
      /\^C.*\n.*interrupted.*\n +pid 2 at ticks.ts:4 waits for a key\n +pid 3 at ticks.ts:3 .*\nstatus 130/s,
    );
    assertMatch(await Deno.readTextFile(join(folder, "ticks.html")), /<\/html>\s*$/);
    assertMatch(
      (await kernlet(["replay", "ticks.json"], folder)).stderr,
      /pid 2 at ticks.ts:4 waits for a key/,
    );
  },
);

hostTest(
  "raw mode gets every key and bare newlines, and however the run ends the terminal is restored",
  async (folder) => {
    await save(folder, {
      "raw.ts": script(`const settings = {}, size = {};
      yield* sys.tcgetattr(0, settings);
      yield* sys.tcsetattr(0, k.TCSANOW, { ...settings, iflag: 0, oflag: 0, lflag: 0 });
      yield* sys.tcgetwinsize(0, size);
      yield* sys.print(size.rows + "x" + size.columns);
      for (;;) {
        const [key] = yield* sys.readBytes(0, 1);
        if (key === 3) yield* sys.print("Ctrl-C");
        if (key === 49) sys.getpid();
        if (key === 50) Deno.kill(Deno.pid, "SIGTERM");
        if (key === 51) Deno.kill(Deno.pid, "SIGTERM"), /(a*)*b/.test("a".repeat(99));
      }`),
    });
    const endings = [["1", 125], ["2", 143], ["3", 143], ["\x1d\x1d\x1d", 130]];
    await Promise.all(endings.map(async ([keys, status]) => {
      await using terminal = new PseudoTerminal(
        `stty rows 31 cols 97; ${restoring(`${KERNLET} run raw.ts`)}`,
        folder,
      );
      await terminal.expect(/31x97\n/);
      await terminal.type("\x03");
      await terminal.expect(/^Ctrl-C\n/);
      await terminal.type(keys);
      await terminal.expect(new RegExp(`status ${status}\\r\\nrestored`));
    }));
  },
);

hostTest(
  "a run that reads nothing leaves typed keys for the next command, and --no-tty is heeded",
  async (folder) => {
    await save(folder, {
      "is.ts": script(
        "for (const n of [0, 1, 2]) yield* sys.writeAll(2, `${yield* sys.isatty(n)} `);",
      ),
    });
    const runs = ["is.ts", "--no-tty is.ts", "is.ts </dev/null >/dev/null"].map((args) =>
      `${KERNLET} run ${args}; `
    );
    await using terminal = new PseudoTerminal(
      `${runs.join("")} read line; echo "got $line"`,
      folder,
    );
    await terminal.type("ahead\r");
    await terminal.expect(/true true true false false false false false true got ahead/);
  },
);

hostTest("Ctrl-D that was typed before the program started ends its input", async (folder) => {
  await using terminal = new PseudoTerminal(`${KERNLET} run wc`, folder);
  await terminal.type("one two\r\x04");
  await terminal.expect(/^one two\s+1 +2 +8/);
  assertEquals(await terminal.status(), 0);
});

for (
  const [what, body, report] of [
    [
      "waits for a pipe",
      "yield* sys.readBytes(0, 1);",
      /pid 2 at stuck.ts:4 waits for standard input/,
    ],
    ["is in an endless loop", "for (;;);", /pid 2 at stuck.ts:4 is running/],
  ]
) {
  hostTest(`SIGINT stops a run that ${what}, and its recording stops there too`, async (folder) => {
    await save(folder, { "stuck.ts": script(`yield* sys.print("ready");\n${body}`) });
    const child = new Deno.Command(Deno.execPath(), {
      args: [
        ...DENO_ARGS,
        "run",
        "--save",
        "stuck.json",
        "stuck.ts",
      ],
      cwd: folder,
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    // With no terminal the first is ignored, as `nohup` would have it.
    for await (const _ of child.stdout) child.kill("SIGHUP"), child.kill("SIGINT");
    const [stderr, { code }] = await Promise.all([new Response(child.stderr).text(), child.status]);
    await child.stdin.close();
    assertMatch(stderr, report);
    assertEquals(code, 130);
    assertMatch((await kernlet(["replay", "stuck.json"], folder)).stderr, report);
  });
}
