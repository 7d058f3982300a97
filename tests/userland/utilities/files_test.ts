// ls, cp, rm and mkdir, against coreutils.

import { assertEquals, assertMatch, assertObjectMatch } from "@std/assert";
import { hostTest } from "../../support/host.ts";
import { commandsIn, compare, requireHost, run } from "./support.ts";

const TREE = {
  "a": { data: "first\n", time: 1e9 },
  "big": { data: "x".repeat(70_000), mode: 0o4755, time: 951_782_400 },
  "Z z": { data: "zz", mode: 0o444, time: 4e9 },
  ".hidden": { data: "", time: 1 },
  "d": { mode: 0o1750, time: 12e8 },
  "d/e": { time: 13e8 },
  "d/e/f": { data: "deep\n", mode: 0o600, time: 14e8 },
  "d/up": { link: "../a" },
  "empty": {},
  "to-d": { link: "d" },
  "broken": { link: "nowhere" },
  "locked": { mode: 0o555 },
  "locked/in": { data: "in\n" },
  "closed": { mode: 0 },
  "secret": { data: "s", mode: 0 },
};

/** A folder's size and links depend on the file system, and the two clocks differ. */
function blur(text: string): string {
  return text.replace(/^total .*/gm, "total")
    .replace(/^(d\S{9}) +\d+( \S+ +\S+) +\S+/gm, "$1$2")
    .replace(/\w{3} [ \d]\d \d\d:\d\d/g, "now");
}
const blurWidths = (text: string) => blur(text).replace(/ +/g, " ");

hostTest("ls lists as coreutils does", async (folder) => {
  await requireHost("ls", /GNU coreutils/);
  const many = Array.from(
    { length: 40 },
    (_, at) => [`many/${"n".repeat(at * 7 % 11)}${at}`, { data: "" }],
  );
  const tree = {
    ...TREE,
    "pipe": { isFifo: true },
    "\u00e9": {},
    "many": {},
    ...Object.fromEntries(many),
  };
  await compare(
    folder,
    tree,
    commandsIn(`
    ls
    ls -a
    ls -A1r
    ls -F
    ls -R d empty locked closed
    ls -aR d
    ls a d missing 'no such' empty big
    ls d missing
    ls -d d . to-d
    ls to-d broken
    ls -F to-d
    ls -l a big 'Z z' .hidden secret broken pipe
    ls -lh big a
    ls -nF to-d d/up
    ls -l /dev/null /dev/zero | grep -o '^c.*1, .'
    ls -ld d
    ls -l locked d/e
    ls -t a big 'Z z' .hidden
    ls -Sr a big 'Z z' .hidden
    ls -C many
    COLUMNS=40 ls -C many
    COLUMNS=133 ls -C many d
    COLUMNS=1 ls -C d
    ls -y
    ls > /dev/full
  `),
    { blur },
  );
});

hostTest("cp, rm and mkdir leave the files that coreutils does", async (folder) => {
  await requireHost("cp", /GNU coreutils/);
  const commands = commandsIn(`
    cp a new
    cp big new
    cp -p big 'Z z' empty
    cp -v a d/up to-d/e
    cp a big
    cp -n a big
    cp a 'Z z'
    cp -f a 'Z z'
    cp
    cp a
    cp a big missing
    cp a big a
    cp a a
    cp a d/up
    cp -r d/up a
    cp a broken
    cp a missing/
    cp a locked
    cp a closed
    cp a /dev/full
    cp /dev/null a
    cp missing secret d a empty
    cp -r d new
    cp -rp d locked empty
    cp -R d/. empty
    cp -r d empty; cp -r d empty
    cp -r to-d broken empty
    cp -rv locked new
    cp -r closed new
    cp -r d a
    mkdir empty/a; cp a empty
    cp big d/a; cp a d/a empty
    rm a broken to-d
    rm
    rm -f
    rm missing d 'Z z' locked/in a/b
    rm -f missing a/b d
    rm -r d to-d closed
    rm -rv d/e/
    rm -rf locked
    rm -d empty d
    rm -r . d/.. d/./
    mkdir new a d missing/new locked/new "it's" "a/it's"
    mkdir
    mkdir -pv x/y//z/ d/e to-d/new
    mkdir -p a a/b broken broken/b locked/a/b
    mkdir -m 700 x; mkdir -m 2777 y; mkdir -pm 1777 z/z
    mkdir -m go-w x; mkdir -m u=rwx,g=rx,o= y; mkdir -m =rx z; mkdir -m a=rw+t w
    mkdir -m 888 x
  `);
  await compare(
    folder,
    TREE,
    commands.map((command) => `${command}; echo $?; ls -lAR; cat a new empty/d/e/f | wc`),
    { changesFiles: true, blur: blurWidths },
  );
});

Deno.test("cp and rm refuse what would never end or would take everything", () => {
  const sh = (line: string) => run(["sh", "-c", line], { cwd: "/home" });
  assertObjectMatch(sh("mkdir -p d/e; cp -r d d/e; echo $?; ls d/e"), {
    stdout: "1\n",
    stderr: "cp: cannot copy a directory, 'd', into itself, 'd/e/d'\n",
  });
  assertObjectMatch(sh("echo > f; rm -rf /home/../; rm -rf //; ls"), { stdout: "f\n" });
  assertMatch(sh("rm -rf /").stderr, /dangerous to operate recursively on '\/'/);
});

Deno.test("on a terminal, ls fills the window's width and quotes what could act on it", () => {
  const files = Object.fromEntries(
    ["a b", "c", "d\x1b[2J", "e", "f"].map((name) => [`/x/${name}`, ""]),
  );
  const { stdout } = run(["ls", "/x"], { files, tty: { rows: 24, columns: 30 } });
  assertEquals(
    stdout.replaceAll("\r", "").replace(/[ \t]{2,}|\t/g, "|"),
    "'a b'|'d'$'\\033''[2J'|f\n c|e\n",
  );
});

Deno.test("on a terminal, rm asks before it removes a file that cannot be written", () => {
  for (const [stdin, left] of [["n\n", ["f"]], ["y\n", []]] as const) {
    let names;
    const { stdout, stderr } = run(function* (sys) {
      yield* sys.close(yield* sys.open("f", 0o101, 0o444));
      yield* sys.waitpid(
        yield* sys.fork(function* () {
          yield* sys.execve("/bin/rm", ["rm", "f"]);
        }),
      );
      names = yield* sys.readdir(".");
    }, { cwd: "/home", tty: true, stdin });
    assertMatch(stdout + stderr, /rm: remove write-protected regular empty file 'f'\? /);
    assertEquals(names, left);
  }
});

Deno.test("cp reports a full disk, and ls -i gives a file's number", () => {
  const full = run(["cp", "/dev/zero", "/tmp/z"], { memory: 2 ** 20 });
  assertObjectMatch(full, {
    status: 1,
    stderr: "cp: error writing '/tmp/z': No space left on device\n",
  });
  let number;
  const { stdout } = run(function* (sys) {
    const file = { ino: 0 };
    yield* sys.stat("/tmp", file);
    number = file.ino;
    yield* sys.execve("/bin/ls", ["ls", "-di", "/tmp"]);
  });
  assertEquals(stdout, `${number} /tmp\n`);
});

Deno.test("ls can list its own descriptors", () => {
  const { stdout, stderr } = run(["ls", "-l", "/proc/self/fd"]);
  assertMatch(stdout, / 3 -> \/proc\/2\/fd\n$/);
  assertEquals(stderr, "");
});
