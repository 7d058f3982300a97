// Whichever call of a utility fails, it ends in order, and says why if it has failed.

import { assert, assertEquals } from "@std/assert";
import { run } from "./support.ts";

// deno-fmt-ignore
const COMMANDS = [
  "ls -lR d", "cat -n d/f", "echo a", "grep -r a d", "wc d/f", "cp -rp d e", "rm -r d",
  "mkdir -p x/y", "sleep 1", "kill -0 2", "ps -ef", "pmap -x 2", "free", "ipcs -u", "ipcrm -a",
];
/** Without these the work is not done, so their failure must never pass for success. */
const ESSENTIAL = /^(write|getdents64|mkdirat|symlinkat|utimensat|clock_nanosleep|kill|...ctl)$/;

for (const command of COMMANDS) {
  Deno.test(`${command} survives the failure of each of its calls`, () => {
    const argv = command.split(" ");
    const options = {
      memory: 2 ** 20,
      cwd: "/w",
      files: { "/w/d/f": "a\n" },
      links: { "/w/d/l": "f" },
    };
    const calls: string[] = [];
    const usual = run(argv, {
      ...options,
      onEvent: (event) => event.kind === "syscall" && calls.push(event.name),
    });
    assertEquals([usual.status, calls.pop()], [0, "exit_group"]);
    for (const [at, call] of calls.entries()) {
      if (call === "umask") continue;
      const rule = `${call}:error=EIO:when=${
        calls.slice(0, at + 1).filter((name) => name === call).length
      }`;
      const { status, stderr } = run(argv, { ...options, inject: [rule] });
      assertEquals(status !== 0, stderr !== "", rule);
      assert(status !== 0 || !ESSENTIAL.test(call), rule);
    }
  });
}
