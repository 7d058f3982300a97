// Each classic bug is found and replays; no twin is accused; and no fault breaks the kernel.

import { assert, assertEquals } from "@std/assert";
import { explore, formatRecording, Machine, parseRecording, replay, sweep } from "kernlet";
import { GROUPS, PROGRAMS, UTILITIES } from "../../userland/programs/mod.ts";

const ALL = ["errors", "frames", "kills", "stores", "addresses"];
const byExploring = (script) => explore(script, { runs: 100 }).finding;
const BUGS = {
  "lost-update": [byExploring, "status", 1],
  "flag-before-data": [byExploring, "status", 1],
  "lock-order": [byExploring, "deadlock", 1],
  "lost-wakeup": [byExploring, "deadlock", 1],
  "late-init": [byExploring, "deadlock", 0],
  "dead-holder": [(script) => sweep(script, { faults: ALL }).findings[0], "deadlock", 0],
  "unchecked-shmat": [(script) => sweep(script).findings[0], "crash", 0],
  "leaked-segment": [(script) => sweep(script).findings[0], "leak", 0],
  "leaked-name": [(script) => sweep(script).findings[0], "leak", 0],
  "short-read": [(script) => sweep(script).findings[0], "crash", 0],
  "short-write": [(script) => sweep(script).findings[0], "deadlock", 0],
  "lost-write": [(script) => sweep(script, { strict: true }).findings[0], "warning", 0, {
    strict: true,
  }],
  "unchecked-fallback": [(script) => sweep(script, { depth: 2 }).findings[0], "crash", 0, {
    depth: 2,
  }],
  "torn-update": [(script) => sweep(script, { faults: ["stores"] }).findings[0], "crash", 0],
};

for (const [name, [find, kind, preemptions, needs]] of Object.entries(BUGS)) {
  Deno.test(`${name} passes an ordinary run, is found, and replays`, () => {
    const { script } = PROGRAMS[name];
    assertEquals(new Machine().run(script).status, 0);
    const finding = find(script);
    assertEquals(finding.kind, kind);
    assertEquals(
      finding.story.filter(({ what }) => what.includes("preempted")).length,
      preemptions,
    );
    assertEquals(
      replay(parseRecording(formatRecording(finding.recording)), script),
      finding.report,
    );
  });

  Deno.test(`${name} is found by a search of 100 runs, with faults if it needs one`, () => {
    const faults = find === byExploring ? [] : ALL;
    assertEquals(
      explore(PROGRAMS[name].script, { runs: 100, faults, ...needs }).finding?.kind,
      kind,
    );
  });

  Deno.test(`${name}-fixed is not accused`, () => {
    const { script } = PROGRAMS[`${name}-fixed`];
    assertEquals(explore(script, { runs: 400 }).finding?.summary, undefined);
    assertEquals(explore(script, { runs: 400, faults: ALL, ...needs }).finding?.summary, undefined);
    const { rows, findings } = sweep(script, { faults: ALL, depth: 2, ...needs });
    assert(rows.length > 10);
    assertEquals(findings.map(({ summary }) => summary), []);
  });
}

Deno.test("the gallery's deeper bugs need the option that it names", () => {
  for (const name of ["lost-write", "unchecked-fallback"]) {
    assertEquals(sweep(PROGRAMS[name].script).findings, []);
  }
  assertEquals(
    sweep(PROGRAMS["torn-update"].script, { faults: ["errors", "frames", "kills"] }).findings,
    [],
  );
});

// A broken invariant or a leaked frame would be a KernelPanic, which nothing catches.
Deno.test("failing each frame of each bundled program, once and for good, harms no invariant", () => {
  for (const [name, { script }] of Object.entries(PROGRAMS)) {
    // With no arguments these do next to nothing. The next test gives them work.
    if (name in GROUPS["The shell and its utilities"]) continue;
    const options = { uid: 0, limits: { shmseg: 8 }, maxSteps: 5000, checkEverySyscall: true };
    const { rows, complete } = sweep(script, { ...options, faults: ["frames"] });
    assert(complete, name);
    assertEquals(
      rows.map(({ point }) => point).filter((point) => point !== "no fault").slice(0, 2),
      ["frame:when=1", "frame:when=1+"],
      name,
    );
  }
});

Deno.test("failing each frame under the shell and its utilities harms no invariant, and throws nothing", () => {
  const command =
    "mkdir d; echo a >d/f; cp -r d e; ls -l e | grep f | wc; cat $(echo e/*); rm -r d; ps; pmap $$; free; ipcs";
  const { rows, findings, complete } = sweep(UTILITIES.sh, {
    argv: ["sh", "-c", command],
    utilities: UTILITIES,
    cwd: "/work",
    memory: 2 ** 22,
    faults: ["frames"],
  });
  assert(complete && rows.length > 100);
  assertEquals(findings.map(({ summary }) => summary), []);
});
