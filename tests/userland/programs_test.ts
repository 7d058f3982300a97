// Each bundled program shows what it says it does.

import { assertMatch, assertObjectMatch } from "@std/assert";
import { explain } from "kernlet";
import { PROGRAMS } from "../../userland/programs/mod.ts";
import { runChecked } from "../support/scenario.ts";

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
