// Recordings repeat a run exactly, notice when it differs, and open for ever.

import { assertEquals, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { PROGRAMS, UTILITIES } from "../../userland/programs/mod.ts";
import version1Injections from "./version_1_injections.ts";
import version1Refusals from "./version_1_refusals.ts";
import version1Script from "./version_1_script.ts";
import version1Utilities from "./version_1_utilities.ts";

const through = (recording) => k.parseRecording(k.formatRecording(recording));

function traced(run) {
  const lines = [];
  return [run({ onEvent: (event) => lines.push(k.formatEvent(event)) }), lines];
}

Deno.test("recording changes nothing, and a replay gives the same trace", () => {
  const { script } = PROGRAMS.ring;
  for (const seed of [undefined, 1, 2]) {
    const options = {
      seed,
      inject: ["semop:delay_enter=3us:probability=0.3", "write:error=EINTR"],
    };
    const plain = traced((watch) => new k.Machine({ ...options, ...watch }).run(script));
    const { report, recording } = k.record(script, options);
    assertEquals(report, plain[0]);
    assertEquals(traced((watch) => k.replay(through(recording), script, watch)), plain);
  }
});

Deno.test("a recording keeps its input, and time that was skipped", () => {
  function* program(sys) {
    const page = yield* sys.shmat(yield* sys.shmget(0, 1, 0o600));
    yield* sys.fork(function* () {
      yield* sys.sleep(5000);
      yield* sys.syscall("read", 0, page, 1);
    });
    while ((yield* sys.load8(page)) === 0);
    return yield* sys.load8(page);
  }
  const { recording } = k.explore(program, { stdin: "A" }).finding;
  assertEquals(k.replay(through(recording), program).status, 65);
});

Deno.test("a replay stops at the first step that differs", () => {
  const program = (value, extra = 0, throws = false) =>
    function* (sys) {
      const page = yield* sys.mmap(0, 1, k.PROT_WRITE, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
      yield* sys.store32(page, 1);
      yield* sys.store32(page, value);
      for (let call = 0; call < extra; call++) yield* sys.getpid();
      if (throws) throw new Error();
    };
  const { recording } = k.record(program(7));
  const diverges = (changed, message) =>
    assertThrows(() => k.replay(recording, changed), k.Divergence, message);
  diverges(program(8), "at step 3: ");
  diverges(program(8), "recording_test.ts");
  diverges(program(7, 1), "pid 2 calls getpid, which is not what was recorded");
  diverges(program(7, 0, true), "at step 4: the run has ended");
});

Deno.test("a difference late in a long run is still noticed", () => {
  const program = (last) =>
    function* (sys) {
      for (let call = 0; call < 70_000; call++) yield* sys.getpgid(call === 66_000 ? last : 0);
    };
  assertThrows(
    () => k.replay(k.record(program(0)).recording, program(2)),
    k.Divergence,
    "within 1024 steps before step 66560",
  );
});

Deno.test("a file that is damaged, newer or something else is refused; a reformatted one is not", () => {
  const { recording } = k.record(PROGRAMS.share.script, { seed: 1 });
  const text = k.formatRecording(recording);
  for (
    const [changed, message] of [
      [text.slice(0, -40), "damaged"],
      [text.replace('"seed":1', '"seed":2'), "damaged"],
      [text.replace('"version": 2', '"version": 3'), "use a newer kernlet"],
      [text.replace('"version": 2', '"version": 1'), "damaged"],
      [text.replace('"version": 2', '"version": null'), "damaged"],
      ["null", "not a kernlet recording"],
      ["", "not a kernlet recording"],
    ]
  ) assertThrows(() => k.parseRecording(changed), k.UsageError, message);
  const reversed = Object.fromEntries(Object.entries(JSON.parse(text)).reverse());
  assertEquals(
    k.parseRecording(`\uFEFF${JSON.stringify(reversed, null, 4).replaceAll("\n", "\r\n")}`),
    recording,
  );
});

/** The script and options of each released recording that does not name its program. */
const RELEASED_RUNS = {
  "version-1-differences.json": [version1Script],
  "version-1-injections.json": [version1Injections],
  "version-1-refusals.json": [version1Refusals],
  "version-1-utilities.json": [version1Utilities, { utilities: UTILITIES }],
  "version-1-ipcs.json": [UTILITIES.ipcs, { utilities: UTILITIES }],
};

// These files were written by a release. They may be added to, but never made again.
for (const { name } of Deno.readDirSync(new URL("./released/", import.meta.url))) {
  Deno.test(`the released recording ${name} still replays`, () => {
    const recording = k.parseRecording(
      Deno.readTextFileSync(new URL(`./released/${name}`, import.meta.url)),
    );
    const [script, options] = recording.source
      ? [PROGRAMS[recording.source.program].script]
      : RELEASED_RUNS[name];
    const { status, leftovers } = k.replay(recording, script, options);
    assertEquals(status !== 0 || leftovers.length > 0, recording.failure !== undefined);
  });
}

Deno.test("a version 1 recording is saved as it was, and is told why it may diverge", () => {
  const text = Deno.readTextFileSync(
    new URL("./released/version-1-differences.json", import.meta.url),
  );
  const recording = k.parseRecording(text);
  assertEquals(JSON.parse(k.formatRecording(recording)), JSON.parse(text));
  assertThrows(
    () => k.replay(recording, PROGRAMS.share.script),
    k.Divergence,
    "since been corrected",
  );
  const asCurrent = () => k.replay({ ...recording, version: 2 }, version1Script);
  assertEquals(assertThrows(asCurrent, k.Divergence).message.includes("corrected"), false);
});
