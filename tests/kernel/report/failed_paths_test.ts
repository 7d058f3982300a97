// What a report says of programs that could not be started, and of files that could not be had.

import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import * as k from "kernlet";
import { compileText, crossSysroot, hostTest } from "../../support/host.ts";
import { runChecked, statusOf } from "../../support/scenario.ts";

const told = (report) => k.explain(report, (path) => path.replace(/.*\//, "")).join("\n");
const pathsOf = (notes) => notes?.map(({ path }) => path);

function* succeed() {}

/** The start of an x86-64 executable. */
const FOREIGN = new Uint8Array(64);
FOREIGN.set([0x7f, 0x45, 0x4c, 0x46, 2, 1]);
FOREIGN.set([2, 0, 62], 16);

Deno.test("a failed execve is told of only when the run goes wrong", () => {
  const after = (ending, options) =>
    told(runChecked(function* (sys) {
      yield* sys.execve("./reader");
      return yield* ending(sys);
    }, options));
  const mention =
    /execve of "\.\/reader" gave ENOENT at .*test\.ts:\d+.*: no such file\n +--bin .*\n +--copy /;
  const fail = (sys) => sys.exit(1);
  assertMatch(after(fail), mention);
  assertMatch(after((sys) => sys.pause()), mention);
  assertMatch(after((sys) => sys.load8(0)), mention);
  assertMatch(
    after(function* (sys) {
      yield* sys.writeAll(2, "oh\n");
    }),
    mention,
  );
  assertMatch(
    after(function* (sys) {
      yield* sys.writeAll(yield* sys.dup(2), "as perror does\n");
    }),
    mention,
  );
  assertEquals(after(succeed), "");
  assertEquals(
    after(function* (sys) {
      yield* sys.writeAll(1, "all is well\n");
      yield* sys.dup2(yield* sys.open("/dev/null", k.O_WRONLY), 2);
      yield* sys.writeAll(2, "unseen\n");
    }),
    "",
  );
  assertEquals(after(fail, { inject: ["execve:error=ENOENT"] }), "");
});

Deno.test("each cause of a failed execve has its own words", () => {
  const files = {
    "/x86": FOREIGN,
    "/reader.c": "int main() {}",
    "/run.c": "int main() {}",
    "/notes": "text",
    "/text": "text",
    "/bash": "#!/bin/bash\n",
    "/dos": "#!/bin/ipcs\r\n",
  };
  for (
    const [path, words] of [
      ["/x86", "ENOEXEC.*built for x86-64; build it with riscv64"],
      ["reader.c", "EACCES.*source file, which --bin"],
      ["run.c", "ENOEXEC.*source file, which --bin"],
      ["/notes", "EACCES.*permission denied"],
      ["/text", "ENOEXEC.*no #! line"],
      ["/bash", "ENOENT.*names /bin/bash, which is not in the machine"],
      ["/dos", "ENOENT.*carriage return"],
      ["./reader", "ENOENT.*there is a /bin/reader"],
    ]
  ) {
    const report = runChecked(function* (sys) {
      for (const file of ["/run.c", "/text"]) yield* sys.chmod(file, 0o755);
      yield* sys.execve(path);
      return 1;
    }, { files, programs: { "/bin/reader": succeed } });
    assertMatch(told(report), new RegExp(`^execve of "${path}" gave ${words}[^\n]*$`));
  }
});

Deno.test("a search is one failure, or none, and children that fail alike are one too", () => {
  const search = (options) =>
    runChecked(function* (sys) {
      for (let count = 0; count < 3; count++) {
        const child = yield* sys.fork(function* () {
          for (const folder of ["/a", "/b", "/bin", "/c"]) yield* sys.execve(`${folder}/reader`);
        });
        yield* statusOf(sys, child);
      }
      return 1;
    }, options).failedExecs;
  assertEquals(pathsOf(search()), ["reader"]);
  assertEquals(pathsOf(search({ files: { "/b/reader": FOREIGN } })), ["/b/reader"]);
  assertMatch(search({ files: { "/bin/reader": FOREIGN } })[0].reason, /x86-64/);
  assertEquals(search({ programs: { "/c/reader": succeed } }), undefined);
});

Deno.test("an execve that an injected fault kept a frame from is no failure", () => {
  const { findings } = k.sweep(function* (sys) {
    yield* sys.execve("/bin/reader");
    yield* sys.load8(0);
  }, { programs: { "/bin/reader": succeed }, faults: ["frames"] });
  assert(findings.length > 0);
  for (const { report } of findings) assertEquals(report.failedExecs, undefined);
});

Deno.test("a name that / refuses is told of with --cwd, and no other refusal is", () => {
  const refused = (body, options) =>
    runChecked(function* (sys) {
      yield* body(sys);
      return 1;
    }, options);
  const report = refused(function* (sys) {
    yield* sys.open("/tmp/old", k.O_CREAT, 0o600);
    yield* sys.open("./file", k.O_CREAT | k.O_WRONLY, 0o600);
    yield* sys.mkdir("folder/", 0o700);
    yield* sys.mkfifo("fifo", 0o600);
    yield* sys.bind(yield* sys.socket(k.AF_UNIX, k.SOCK_STREAM, 0), "socket");
    yield* sys.link("/tmp/old", "link");
    yield* sys.symlink("/tmp/old", "symlink");
    yield* sys.rename("/tmp/old", "new");
  });
  assertEquals(
    pathsOf(report.refusedFiles),
    ["./file", "folder/", "fifo", "socket", "link", "symlink", "new"],
  );
  assertMatch(told(report), /mkdirat of "folder\/" gave EACCES at .*test\.ts:\d+[^]*--cwd DIR/);
  assertEquals(told({ ...report, status: 0 }), "");

  const others = refused(function* (sys) {
    yield* sys.mkdir("/absolute", 0o700);
    yield* sys.mkdir("dev/below", 0o700);
    yield* sys.chmod("mine", 0o400);
    yield* sys.open("mine", k.O_CREAT | k.O_WRONLY, 0o600);
    yield* sys.chdir("/");
    yield* sys.mkdir("daemon", 0o700);
  }, { files: { "/mine": "" } });
  assertEquals(told(others), "");
  assertEquals(told(refused((sys) => sys.mkdir("a", 0o700), { cwd: "/work" })), "");
  const injected = refused((sys) => sys.mkdir("a", 0o700), { inject: ["mkdirat:error=EACCES"] });
  assertEquals(told(injected), "");
});

Deno.test("a missing file is told of with --copy, unless it turns up", () => {
  const report = runChecked(function* (sys) {
    yield* sys.chdir("/tmp");
    yield* sys.ftok("shmfile", 65);
    yield* sys.open("input.txt", k.O_RDONLY);
    yield* sys.open("/etc/probed", k.O_RDONLY);
    yield* sys.unlink("old.socket");
    yield* sys.open("late", k.O_RDONLY);
    yield* sys.open("./late", k.O_CREAT, 0o600);
    yield* sys.unlink("late");
    yield* sys.stat("./late", {});
    return 1;
  });
  assertEquals(pathsOf(report.missingFiles), ["shmfile", "input.txt"]);
  assertStringIncludes(told(report), "--copy HOST:GUEST");
});

const STUDENT = `#include <dlfcn.h>
#include <locale.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ipc.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
int main(int argc, char **argv) {
  pid_t child;
  struct stat status;
  execl("./one", "one", NULL);
  execlp("two", "two", NULL);
  posix_spawn(&child, "./three", 0, 0, argv, 0);
  posix_spawnp(&child, "found", 0, 0, argv, 0);
  ftok("writer.c", 'R');
  ftok("/home/me/key", 'R');
  fopen("out.txt", "w");
  stat("/home/me/probed", &status);
  setlocale(LC_ALL, "fr_FR"), tzset(), dlopen("libnone.so", RTLD_NOW);
  perror("trouble");
}`;

for (const flags of [["-static"], []]) {
  hostTest(`a C program's failed paths have its lines, with [${flags}]`, async (folder) => {
    const program = await compileText(folder, "student.c", STUDENT, "-w", "-g", ...flags);
    const report = new k.Machine({
      // On a terminal, `perror` writes through a copy of descriptor 2.
      tty: flags.length === 0,
      sysroot: k.hostSysroot(await crossSysroot()),
      env: { PATH: "/usr/bin:/bin", LD_LIBRARY_PATH: "libs" },
      programs: { "/bin/found": succeed },
    }).run(program);
    const lines = (notes) => notes.map(({ path, location }) => `${path}:${location.line}`);
    assertEquals(lines(report.failedExecs), ["./one:13", "two:14", "./three:15"]);
    assertEquals(lines(report.missingFiles), ["writer.c:17", "/home/me/key:18"]);
    assertEquals(lines(report.refusedFiles), ["out.txt:19"]);
    assertStringIncludes(told(report), '"writer.c" gave ENOENT inside ftok at main (student.c:17)');
  });
}

Deno.test("a file that a program did without is not blamed for a message long after", () => {
  const after = (calls) =>
    told(runChecked(function* (sys) {
      yield* sys.open("optional.conf", k.O_RDONLY);
      while (calls-- > 0) yield* sys.getpid();
      yield* sys.writeAll(2, "a message\n");
    }, { checkEverySyscall: false }));
  assertStringIncludes(after(5), "optional.conf");
  assertEquals(after(2000), "");
});
