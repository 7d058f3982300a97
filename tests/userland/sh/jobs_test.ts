// Job control, on a terminal. Each test is what the screen shows; the keys are taken from it.

import { assertEquals, assertObjectMatch } from "@std/assert";
import { ECHO, SIGHUP, SIGKILL, SIGTSTP, TCSANOW } from "kernlet";
import { sh } from "./support.ts";

/** `quiet SIGNAL` turns echo off, signals itself, and then says whether echo is on. */
function* quiet(sys) {
  const settings = {};
  yield* sys.tcgetattr(0, settings);
  yield* sys.tcsetattr(0, TCSANOW, { ...settings, lflag: settings.lflag & ~ECHO });
  yield* sys.kill(0, Number(sys.argv[1]));
  yield* echoing(sys);
}

function* echoing(sys) {
  const settings = {};
  yield* sys.tcgetattr(0, settings);
  yield* sys.print(settings.lflag & ECHO ? "echo is on" : "echo is off");
}

const programs = { "/bin/quiet": quiet, "/bin/echoing": echoing };
const KEYS = { "^C": "\x03", "^Z": "\x1a" };

/** Types what follows each prompt, and each ^C and ^Z, under several schedules. */
function session(name, screen) {
  Deno.test(name, () => {
    const expected = screen.replace(/^\n/, "").replace(/^ +/gm, "");
    const stdin = [...expected.matchAll(/^[$>] (?!\^)(.*\n)|\^[CZ]/gm)]
      .map(([key, line]) => line ?? KEYS[key]).join("");
    for (const seed of [undefined, 1, 2, 3, 4, 5]) {
      let shown = "";
      const onOutput = (_, bytes) => shown += new TextDecoder().decode(bytes);
      const { outcome } = sh([], { tty: true, stdin, programs, seed, onOutput });
      assertEquals([shown, outcome], [`${expected}$ \n`, "exited"], `seed ${seed}`);
    }
  });
}

session(
  "Ctrl-C ends only the foreground job, and the rest of its line",
  `
  $ sleep inf &
  [1] 3
  $ sleep inf | sleep inf; echo unreached
  ^C
  $ echo $?; jobs
  130
  [1] + Running              sleep inf
  `,
);

session(
  "Ctrl-C reaches whatever the shell itself is waiting in",
  `
  $ while :; do sleep inf; done
  ^C
  $ x=$(sleep inf); echo unreached
  ^C
  $ sleep inf & wait; echo unreached
  [1] 5
  ^C
  $ read x; echo unreached
  ^C
  $ echo 'a
  > ^C
  $ echo $?
  130
  `,
);

session(
  "Ctrl-Z stops a whole pipeline, and bg and fg continue it",
  `
  $ sleep inf | sleep inf
  ^Z
  [1] + Stopped              sleep inf | sleep inf
  $ echo $?
  148
  $ (sleep inf; echo unreached)
  ^Z
  [2] + Stopped              (sleep inf; echo unreached)
  $ bg %sleep
  [1] sleep inf | sleep inf
  $ jobs
  [1] + Running              sleep inf | sleep inf
  [2] - Stopped              (sleep inf; echo unreached)
  $ fg %-
  (sleep inf; echo unreached)
  ^C
  $ jobs -p; fg %2
  3
  sh: fg: %2: no such job
  `,
);

session(
  "Ctrl-Z gets out of a loop",
  `
  $ while :; do sleep inf; done; echo unreached
  ^Z
  [1] + Stopped              sleep inf
  $ echo $?
  148
  `,
);

session(
  "jobs that end or stop in the background are told of once",
  `
  $ (exit 3) & cat & sh -c 'kill -SEGV $$' & sleep 1
  [1] 3
  [2] 4
  [3] 5
  [1]   Done(3)              (exit 3)
  [2] - Stopped (tty input)  cat
  [3] + Segmentation fault   sh -c 'kill -SEGV $$'
  $ jobs
  [2] + Stopped (tty input)  cat
  $ kill %2; sleep 1
  [2] + Terminated           cat
  $ jobs
  `,
);

session(
  "kill and wait take a job's name, even just after it has started",
  `
  $ sleep inf | sleep inf & kill %%; wait %%; echo $?
  [1] 4
  Terminated
  143
  $ sleep inf & kill -s USR1 %1; wait $!; kill %1
  [1] 7
  Killed by SIGUSR1
  sh: %1: no such job
  `,
);

session(
  "the terminal's settings come back after a job dies or stops, but not after it exits",
  `
  $ quiet ${SIGKILL}; echoing
  Killed
  echo is on
  $ quiet ${SIGTSTP}; echoing; fg; echoing

  [1] + Stopped              quiet ${SIGTSTP}
  echo is on
  quiet ${SIGTSTP}
  echo is off
  echo is off
  `,
);

session(
  "a shell within a shell has jobs of its own, and hands the terminal back",
  `
  $ sh & sleep 1
  [1] 3
  [1] + Stopped (tty output) sh
  $ fg
  sh
  $ sleep inf
  ^Z
  [1] + Stopped              sleep inf
  $ exit 4
  $ echo $?; jobs
  4
  `,
);

Deno.test("Ctrl-C ends a loop of builtins", () => {
  const stdin = "(sleep 0.001; kill -INT $$) & while :; do :; done\nexit\n";
  assertObjectMatch(sh([], { tty: true, stdin }), { outcome: "exited", status: 130 });
});

Deno.test("a shell that exits or is hung up on hangs up on its jobs, stopped or not", () => {
  for (const [last, status] of [["exit 3", 3], ["kill -HUP $$", 128 + SIGHUP]]) {
    const report = sh([], { tty: true, stdin: `sleep inf &\nsleep inf\n\x1a${last}\n` });
    assertObjectMatch(report, { status, blocked: [] });
    const slept = report.deaths.filter(({ program }) => program.endsWith("sleep"));
    assertEquals(slept.map(({ signal }) => signal), [SIGHUP, SIGHUP]);
  }
});

Deno.test("a script says what has killed a job, and shields its background from Ctrl-C", () => {
  const script = "sh -c 'kill -ABRT $$'; sleep 9 & sleep 1; kill -INT %1; kill %1; wait; fg";
  assertEquals(
    sh(["-c", script]).stderr,
    "Aborted\nTerminated\nsh: fg: there is no job control without a terminal\n",
  );
});
