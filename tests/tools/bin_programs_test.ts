import { join } from "node:path";
import { assertEquals, assertMatch } from "@std/assert";
import { inFolder, kernlet, kernletWith, script } from "../support/command.ts";
import { CROSS_CC, execute, hostTest } from "../support/host.ts";

const says = (text) =>
  script(`yield* sys.print([${JSON.stringify(text)}, ...sys.argv].join("|"));`);

Deno.test("--with takes a file, a --bin or a utility, with quoted arguments", async () => {
  const files = { "first.ts": says("1"), "a b/second.ts": says("2"), "third.js": says("3") };
  const others = ["a b/second.ts", "'a b/second.ts' 'x y'", "third z", "/bin/sh -c pwd"];
  const { stdout, stderr } = await kernletWith(files, [
    ...["run", "first.ts", "--bin", "third.js", "--cwd", "/work"],
    ...others.flatMap((command) => ["--with", command]),
  ]);
  assertEquals(stdout + stderr, "1|first.ts\n2|second\n2|second|x y\n3|third|z\n/work\n");
});

Deno.test("sh starts in the user's folder; --bin replaces a utility, and takes a shell script from Windows", async () => {
  const files = { "ls.ts": says("mine"), "hello.sh": "\ufeff#!/bin/sh\r\necho hello $1\r\n" };
  const { stdout, stderr, code } = await kernletWith(files, [
    "sh",
    "ls.ts",
    "hello.sh",
    "-c",
    "ls; hello you >f; cat ~/f; pwd; exit 4",
  ]);
  assertEquals([stdout + stderr, code], ["mine|ls\nhello you\n/home/user\n", 4]);
});

Deno.test("two programs with one name are refused", async () => {
  const { stderr, code } = await kernletWith({ "a/x.ts": says(""), "x.js": says("") }, [
    "sh",
    "a/x.ts",
    "x.js",
  ]);
  assertEquals([stderr, code], [
    "kernlet: a/x.ts and x.js would both be /bin/x; rename one\n",
    125,
  ]);
});

hostTest("a pair of C programs is searched, and the recording moves with both", async () => {
  await execute(CROSS_CC, ["--version"]);
  const main = (flags) =>
    `#include <sys/shm.h>\nint main(void) { return shmget(KEY, 1, ${flags}) < 0; }\n`;
  await inFolder(
    { "old/server.c": main("IPC_CREAT | 0600"), "old/client.c": main("0") },
    async (folder) => {
      const search = [
        "explore",
        "server.c",
        "--with",
        "client.c",
        "--cflags",
        "-DKEY=7",
        "--save",
        "found.json",
      ];
      const found = await kernlet(search, join(folder, "old"));
      assertMatch(
        found.stdout,
        /^found: .*client.* status 1\n[^]*client.c:2.*shmget.*ENOENT/,
        found.stderr,
      );
      await Deno.rename(join(folder, "old"), join(folder, "new"));
      await Deno.writeTextFile(join(folder, "new/client.c"), `${main("0")}// a remark\n`);
      const again = await kernlet(["replay", "new/found.json"], folder);
      assertMatch(again.stderr, /new\/client.c has changed[^]*client.* status 1/);
      assertEquals(again.code, 1);
    },
  );
});
