import { assert, assertEquals, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { recordSteered } from "../../../lab/recording/record.ts";
import { subjectOf } from "../../../lab/subject.ts";
import { fails, record, runChecked, scenario, statusOf } from "../../support/scenario.ts";

const decode = (bytes) => new TextDecoder().decode(bytes);
const encode = (text) => new TextEncoder().encode(text);

function* ask(sys, prompt = "") {
  yield* sys.writeAll(1, prompt);
  return decode(yield* sys.readBytes(0, 100));
}

function* change(sys, update) {
  const settings = {};
  yield* sys.tcgetattr(0, settings);
  yield* sys.tcsetattr(0, k.TCSANOW, { ...settings, ...update(settings) });
}

/** Records a run at whose terminal each action is taken at a time, in seconds. Replays it too. */
function withPerson(script, ...timetable) {
  const act = ({ isIdle, now, nextTimer }) => {
    const [seconds, action] = timetable[0] ?? [];
    if (!isIdle || !action || nextTimer < seconds * 1e9) return;
    timetable.shift();
    return {
      elapsed: Math.max(0, seconds * 1e9 - now),
      ...typeof action === "string" ? { keys: encode(action) } : action,
    };
  };
  const options = { tty: true, memory: 2 ** 22, checkEverySyscall: true };
  const { report, recording } = recordSteered(subjectOf(script, options), { keyboard: { act } });
  assertEquals(report.deaths.find(({ stack }) => stack)?.stack, undefined);
  assertEquals(k.replay(k.parseRecording(k.formatRecording(recording)), script), report);
  return report;
}

Deno.test("a prompt comes before its answer, in whatever pieces the input arrives", () => {
  function* greet(sys) {
    const [name, age] = [yield* ask(sys, "name? "), yield* ask(sys, "age? ")];
    yield* sys.print(JSON.stringify([name, age, yield* ask(sys), yield* ask(sys)]));
  }
  const bytes = [...encode("Ann\n42\nno newline")];
  const oneByOne = (buffer) => bytes.length && (buffer[0] = bytes.shift(), 1);
  for (const stdin of ["Ann\n42\nno newline", oneByOne]) {
    assertEquals(
      runChecked(greet, { tty: true, stdin }).stdout,
      'name? Ann\nage? 42\nno newline["Ann\\n","42\\n","no newline",""]\n',
    );
  }
});

Deno.test("a line is typed although another process never rests, and to a reader that never blocks", () => {
  const { stdout } = runChecked(function* (sys) {
    yield* sys.fcntl(0, k.F_SETFL, k.O_NONBLOCK);
    while ((yield* sys.readBytes(0, 10)) === -1);
  }, { tty: true, stdin: "late\n", checkEverySyscall: false });
  assertEquals(stdout, "late\n");
});

scenario("without the option there is no terminal", function* (sys) {
  assertEquals(yield* sys.isatty(1), false);
  yield* fails(sys, k.ENOTTY, sys.tcgetpgrp(0));
  yield* fails(sys, k.ENXIO, sys.open("/dev/tty", k.O_RDWR));
});

scenario("only some descriptors may lead to the terminal, which then has no keys", function* (sys) {
  const size = {};
  yield* sys.tcgetwinsize(1, size);
  assertEquals([size.rows, size.columns], [50, 132]);
  assertEquals([yield* sys.isatty(0), yield* sys.isatty(1), yield* sys.isatty(2)], [
    false,
    true,
    false,
  ]);
  assertEquals(yield* ask(sys), "a\x03b");
  assertEquals((yield* sys.readBytes(yield* sys.open("/dev/tty", k.O_RDONLY), 9)).length, 0);
}, { tty: { rows: 50, columns: 132, descriptors: [1] }, stdin: "a\x03b" });

Deno.test("a terminal's options are checked", () => {
  assertThrows(() => new k.Machine({ tty: { rows: -1 } }), k.UsageError, "rows");
  assertThrows(
    () => new k.Machine({ tty: { descriptors: [0] } }),
    k.UsageError,
    "descriptor 1 or 2",
  );
});

Deno.test("standard error stays apart on a terminal", () => {
  const { stdout, stderr } = runChecked(function* (sys) {
    yield* sys.writeAll(2, "bad");
    yield* sys.writeAll(yield* sys.open("/dev/tty", k.O_WRONLY), "good");
  }, { tty: true });
  assertEquals([stdout, stderr], ["good", "bad"]);
});

Deno.test("a reader blocks alone, and its key comes between the right two ticks", () => {
  const { stdout } = withPerson(
    function* (sys) {
      yield* sys.fork(function* () {
        for (let tick = 1; tick <= 3; tick++) yield* sys.sleep(1000), yield* sys.print(tick);
      });
      yield* sys.print((yield* ask(sys)).toUpperCase());
    },
    [1.5, "h"],
    [2.5, "i\r"],
  );
  assertEquals(stdout, "1\nh2\ni\nHI\n\n3\n");
});

Deno.test("without ICANON, a read waits for min keys, or for time after the last one", () => {
  const { stdout } = withPerson(
    function* (sys) {
      yield* change(
        sys,
        ({ lflag }) => ({ lflag: lflag & ~(k.ICANON | k.ECHO), min: 3, time: 15 }),
      );
      for (let reads = 0; reads < 2; reads++) yield* sys.print(yield* ask(sys));
    },
    [5, "a"],
    [6, "b"],
    [7, "c"],
    [8, "d"],
    [10, "e"],
  );
  assertEquals(stdout, "abc\nd\n");
});

Deno.test("poll hears of a whole line, and not of its keys", () => {
  withPerson(
    function* (sys) {
      assertEquals(yield* sys.ppoll([{ fd: 0, events: k.POLLIN }]), 1);
      const now = {};
      yield* sys.clock_gettime(k.CLOCK_MONOTONIC, now);
      assertEquals(now.sec, 2);
    },
    [1, "a"],
    [2, "\r"],
  );
});

Deno.test("Ctrl-S holds a writer until Ctrl-Q", () => {
  const { stdout } = withPerson(
    function* (sys) {
      yield* sys.sleep(2000);
      yield* sys.writeAll(1, "out");
    },
    [1, "\x13"],
    [3, "x"],
    [4, "\x11"],
  );
  assertEquals(stdout, "xout");
});

Deno.test("the keys signal the foreground group alone", () => {
  const { status } = withPerson(
    function* (sys) {
      const job = function* () {
        for (;;) yield* sys.pause();
      };
      const [front, back] = [yield* sys.fork(job), yield* sys.fork(job)];
      for (const pid of [front, back]) yield* sys.setpgid(pid, pid);
      yield* sys.tcsetpgrp(0, front);
      assertEquals(k.WSTOPSIG(yield* statusOf(sys, front, k.WUNTRACED)), k.SIGTSTP);
      yield* sys.kill(front, k.SIGCONT);
      assertEquals(yield* statusOf(sys, front), k.SIGINT);
      assertEquals(yield* sys.waitpid(back, 0, k.WNOHANG | k.WUNTRACED), 0);
      yield* sys.kill(back, k.SIGKILL);
    },
    [1, "\x1a"],
    [2, "\x03"],
  );
  assertEquals(status, 0);
});

Deno.test("a new size is a SIGWINCH", () => {
  const { stdout } = withPerson(function* (sys) {
    yield* record(sys, k.SIGWINCH);
    yield* sys.pause();
    const size = {};
    yield* sys.tcgetwinsize(0, size);
    yield* sys.print(size.columns);
  }, [1, { size: { rows: 9, columns: 99 } }]);
  assertEquals(stdout, "99\n");
});

Deno.test("Ctrl-C that would kill every process stops the run, which says where each stood", () => {
  const { outcome, status, blocked } = withPerson(function* (sys) {
    yield* sys.waitpid(yield* sys.fork(ask));
  }, [1, "\x03"]);
  assertEquals([outcome, status], ["interrupted", 130]);
  assertEquals(blocked.map(({ waitsFor }) => waitsFor), ["child 3", "a key"]);
});

Deno.test("a handler gets Ctrl-C, and a second one stops what has outlived the first process", () => {
  const { outcome, stdout, deaths } = withPerson(
    function* (sys) {
      yield* sys.waitpid(
        yield* sys.fork(function* () {
          yield* record(sys, k.SIGINT);
          for (;;) yield* sys.pause(), yield* sys.print("caught");
        }),
      );
    },
    [1, "\x03"],
    [2, "\x03"],
  );
  assertEquals([outcome, stdout, deaths.map(({ pid }) => pid)], ["interrupted", "^Ccaught\n^C", [
    2,
  ]]);
});

Deno.test("a deadlock is one on a terminal too, and input is left unread", () => {
  const { outcome, stdout } = runChecked(function* (sys) {
    yield* sys.pause();
  }, { tty: true, stdin: "unread\n" });
  assertEquals([outcome, stdout], ["deadlock", ""]);
});

scenario(
  "root takes the terminal for a session, and its leader's end hangs the foreground up",
  function* (sys) {
    yield* sys.prctl(k.PR_SET_CHILD_SUBREAPER, 1);
    const leader = yield* sys.fork(function* () {
      yield* sys.setsid();
      assertEquals(yield* sys.syscall("ioctl", 0, 0x540e, 1), 0);
      yield* sys.fork(ask);
    });
    assertEquals(yield* statusOf(sys, leader), 0);
    assertEquals(yield* statusOf(sys, leader + 1), k.SIGHUP);
    yield* fails(sys, k.ENOTTY, sys.tcgetpgrp(0));
  },
  { tty: true, uid: 0, stdin: "x\n" },
);

Deno.test("a search types the same input in each run, and its finding replays", () => {
  function* race(sys) {
    const word = yield* sys.mmap(
      0,
      4,
      k.PROT_READ | k.PROT_WRITE,
      k.MAP_SHARED | k.MAP_ANONYMOUS,
      -1,
      0,
    );
    const amount = Number(yield* ask(sys));
    const add = function* () {
      yield* sys.store32(word, (yield* sys.load32(word)) + amount);
    };
    const child = yield* sys.fork(add);
    yield* add();
    yield* sys.waitpid(child);
    return (yield* sys.load32(word)) === 14 ? 0 : 1;
  }
  const { finding } = k.explore(race, { tty: true, stdin: "7\n", runs: 200 });
  assert(finding.recording.choices.switches.length > 0);
  assertEquals(k.replay(finding.recording, race).stdout, "7\n");
});

scenario("a flag that would change nothing stays off, and the others are taken", function* (sys) {
  const [ECHOPRT, EXTPROC] = [0x400, 0x1_0000];
  yield* change(sys, () => ({ iflag: k.PARMRK | k.ICRNL, lflag: ECHOPRT | EXTPROC | k.ISIG }));
  const now = {};
  yield* sys.tcgetattr(0, now);
  assertEquals([now.iflag, now.lflag], [k.ICRNL, k.ISIG]);
}, { tty: true });
