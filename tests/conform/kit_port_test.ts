// What a port lacks is skipped and counted, and its own calls and values are the ones used.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { ENOSYS } from "kernlet";
import { CASES } from "../../tools/conform/cases/mod.ts";
import { ROOT } from "../support/command.ts";
import { hostTest } from "../support/host.ts";
import { buildKit, casesNamed, replacing, runKit } from "./kit.ts";

const onlyRequired = (port) => port.slice(0, port.indexOf("/* ---- 3."));
const lines = (port, names) =>
  names.map((name) => new RegExp(`^#define ${name}\\b(.*\\\\\\n)*.*\\n`, "m").exec(port)[0]);
const without = (...names) => (port) =>
  lines(port, names).reduce((text, line) => text.replace(line, ""), port);

hostTest("a port with only fork, wait, exit and write skips every case", async (folder) => {
  const calls = new Set();
  const onEvent = ({ kind, name }) => kind === "syscall" && calls.add(name);
  const kit = await buildKit(folder, CASES, { port: onlyRequired });
  const { status, stdout, summary } = runKit(kit, [], { onEvent });
  assertEquals([status, summary], [0, `# 0 passed, 0 failed, ${CASES.length} skipped`]);
  assertEquals([...calls].sort(), ["clone", "exit_group", "wait4", "write"]);
  assertMatch(stdout, /shmat-unknown-id: .* # SKIP the port lacks sys_shmat EINVAL$/m);
  assertMatch(stdout, /^# without sleep_ms and kill, a case that hangs stops the run\n# starting/m);
});

hostTest("a port with a few calls more passes the cases on those", async (folder) => {
  const more = ["sys_shmget", "sys_shmat", "IPC_PRIVATE", "SHM_RDONLY", "SIGSEGV"];
  const port = (text) => onlyRequired(text) + lines(text, more).join("");
  const { passed, skipped, summary } = runKit(await buildKit(folder, CASES, { port }));
  assertEquals(passed, [
    "shmat-null-address",
    "shmat-whole-segment",
    "shmat-read-only",
    "shmat-read-only-sees",
    "shmat-twice-aliases",
    "shm-fork-shares",
    "shmget-private",
  ]);
  assertEquals(skipped.length, CASES.length - 7);
  assertEquals(summary, `# 7 passed, 0 failed, ${skipped.length} skipped`);
});

hostTest("a skip names just the calls, constants and fields that are missing", async (folder) => {
  const reasons = {
    "shmat-counts": undefined,
    "shmat-sets-atime": "shm_atime",
    "semop-removed": "EIDRM",
    "mremap-grows": "sys_mremap",
    "named-shm-create": undefined,
    "named-sem-create": "sys_sem_open sys_sem_getvalue",
  };
  const port = (text) =>
    without("EIDRM", "sys_mremap", "sys_futex_wake")(text).replace("shm_atime,", "other,") +
    "#define NO_shm_atime\n";
  const { stdout } = runKit(await buildKit(folder, casesNamed(...Object.keys(reasons)), { port }));
  const results = stdout.matchAll(/^ok \d+ - ([a-z-]+): .*?(?: # SKIP the port lacks (.*))?$/gm);
  assertEquals(Object.fromEntries([...results].map(([, name, why]) => [name, why])), reasons);
});

hostTest("ENOSYS is a skip, even in a child for which its parent waits", async (folder) => {
  const kit = await buildKit(folder, casesNamed("shmat-sets-atime", "semop-waits", "mmap-hint"));
  const modules = [replacing({ clock_gettime: () => -ENOSYS, semop: () => -ENOSYS })];
  const { stdout, summary, leftovers } = runKit(kit, [], { modules });
  assertEquals([summary, leftovers], ["# 1 passed, 0 failed, 2 skipped", []]);
  assertMatch(stdout, /shmat-sets-atime: .* # SKIP time gives ENOSYS$/m);
  assertMatch(stdout, /^# in a child: semop gives ENOSYS$/m);
  // A sleep that returns at once must not pass for the time limit.
  const sleepless = runKit(kit, [], { modules: [replacing({ nanosleep: () => -ENOSYS })] });
  assertEquals(sleepless.failed, []);
  assert(sleepless.passed.includes("mmap-hint"));
});

hostTest("a port's own shm_open is used in place of files", async (folder) => {
  const port = (text) =>
    `${text}#define sys_shm_open(name, flags, mode) TRAP(500, flags)\n` +
    "#define sys_shm_unlink(name) 0\n";
  const kit = await buildKit(folder, casesNamed("named-shm-create"), { port });
  const refusing = () => ({
    syscalls: { own_shm_open: { number: 500, args: {}, handler: () => -22 } },
  });
  assertMatch(
    runKit(kit, [], { modules: [refusing] }).stdout,
    /shm_open\(name, O_RDWR, 0\)\n# expected: -1 with ENOENT\n# actual: +-1 with errno 22 \(EINVAL\)/,
  );
});

hostTest("a port that misreads wait's status gets no verdicts", async (folder) => {
  const port = (text) => `${without("WEXITSTATUS")(text)}#define WEXITSTATUS(status) (status)\n`;
  const { status, stdout } = runKit(await buildKit(folder, casesNamed("mmap-hint"), { port }));
  assertEquals(status, 2);
  assertMatch(stdout, /^1\.\.1\nBail out! wait does not give .*\n$/);
});

hostTest("the manual's port to xv6 builds cleanly", async (folder) => {
  const manual = await Deno.readTextFile(`${ROOT}/docs/conformance.md`);
  const [listing] = /^#define sys_fork[^`]*/m.exec(manual);
  await buildKit(folder, CASES, {
    port: (text) => text.slice(0, text.indexOf("/* ---- 2.")) + listing,
  });
});
