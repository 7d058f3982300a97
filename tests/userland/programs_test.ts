// Each bundled program shows what it says it does.

import { assertEquals, assertMatch, assertObjectMatch } from "@std/assert";
import { explain, IPC_CREAT, IPC_PRIVATE, WEXITSTATUS } from "kernlet";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { runChecked, statusOf } from "../support/scenario.ts";

const OUTPUTS = {
  "share": ["child wrote at 0x3fbfffe000", 'parent read "hello" at 0x3fbffff000'],
  "readonly": ["child read 42, and now stores", "child died of SIGSEGV"],
  "shm-rnd": ["0x40001234 as given: EINVAL", "0x40001234 with SHM_RND: 0x40001000"],
  "eacces": ["mode 0400, to read and write: EACCES", "mode 0400, with SHM_RDONLY: attached"],
  "einval": [
    "unaligned: EINVAL",
    "over a mapping: EINVAL",
    "outside user space: EINVAL",
    "after removal: EINVAL",
  ],
  "emfile": ["after 4096 attachments: EMFILE"],
  "enomem": ["with no limit: attached", "past RLIMIT_AS: ENOMEM"],
  "cow": ["the private page holds the parent's text", "the shared page holds the child's text"],
  "repair": ["SEGV_ACCERR at offset 8; making the page writable", "read back 42"],
  "ring": ["through 4 slots: 1 4 9 16 25 36 49 64 81 100"],
  "meet": ["attaching to write: EACCES", "attaching to read: hello, uid 200, from uid 100"],
  "sealed": ['child got "a gift", which holds "final"', "write: EPERM", "child died of SIGSEGV"],
};

for (const [name, lines] of Object.entries(OUTPUTS)) {
  Deno.test(`${name} prints its lesson under any schedule, and leaves nothing behind`, () => {
    for (const seed of [undefined, 1, 2, 3]) {
      const report = runChecked(PROGRAMS[name].script, {
        seed,
        uid: name === "meet" ? 0 : 1000,
        checkEverySyscall: false,
      });
      assertObjectMatch(report, { status: 0, stdout: `${lines.join("\n")}\n`, leftovers: [] });
    }
  });
}

Deno.test("the report blames the seal for the store to a sealed memfd", () => {
  const [paragraph] = explain(runChecked(PROGRAMS.sealed.script));
  assertMatch(paragraph, /access: +store/);
  assertMatch(paragraph, /memfd:gift.*sealed against writing/);
});

Deno.test("ipcs lists what exists, and ipcrm removes it by key or id", () => {
  const statuses: number[] = [];
  const report = runChecked(function* (sys) {
    yield* sys.shmat(yield* sys.shmget(0x10, 5000, IPC_CREAT | 0o640));
    yield* sys.semget(-2, 3, IPC_CREAT | 0o600);
    yield* sys.msgsnd(yield* sys.msgget(IPC_PRIVATE, 0o600), { type: 1, text: "four" });
    for (
      const command of ["ipcs", "ipcrm -M 0x10 -S 0xfffffffe -q 0", "ipcrm -q 0", "ipcrm -M 0"]
    ) {
      const argv = command.split(" ");
      const child = yield* sys.fork(function* () {
        yield* sys.execve(argv[0], argv);
      });
      statuses.push(WEXITSTATUS(yield* statusOf(sys, child)));
    }
  }, { programs: { ipcs: PROGRAMS.ipcs.script, ipcrm: PROGRAMS.ipcrm.script } });
  assertMatch(report.stdout, /^0x00000000 0 +1000 +600 +4 +1$/m);
  assertMatch(report.stdout, /^0x00000010 0 +1000 +640 +5000 +1$/m);
  assertMatch(report.stdout, /^0xfffffffe 0 +1000 +600 +3$/m);
  assertMatch(report.stderr, /^ipcrm: -q 0: EINVAL\nusage:/);
  assertEquals([statuses, report.leftovers], [[0, 0, 1, 2], []]);
});
