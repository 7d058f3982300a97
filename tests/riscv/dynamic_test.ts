// Dynamically linked programs, and the sysroot that their libraries come from.

import { copyFile, mkdir, symlink, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import {
  assert,
  assertEquals,
  assertMatch,
  assertObjectMatch,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import * as k from "kernlet";
import { kernlet, ROOT } from "../support/command.ts";
import { compileText, CROSS_CC, crossSysroot, hostTest, outputOf } from "../support/host.ts";
import { fails, runChecked } from "../support/scenario.ts";

const LOADER = "/lib/ld-linux-riscv64-lp64d.so.1";
const HELLO = `#include <stdio.h>\nint main(void) { puts("hello"); }`;

/** A sysroot of the test's own, laid out as a distribution's, with the loader and the C library. */
async function smallSysroot(folder) {
  const root = join(folder, "root");
  await mkdir(join(root, "usr/lib/real"), { recursive: true });
  await symlink("usr/lib", join(root, "lib"));
  for (const name of [basename(LOADER), "libc.so.6"]) {
    await copyFile(join(await crossSysroot(), "lib", name), join(root, "usr/lib/real", name));
    await symlink(`/usr/lib/real/${name}`, join(root, "usr/lib", name));
  }
  return root;
}

hostTest(
  "a dynamic program runs, first or through execve, on what it needs alone",
  async (folder) => {
    const hello = await compileText(folder, "hello.c", HELLO);
    const sysroot = k.hostSysroot(await crossSysroot());
    // The C library is larger than this RAM.
    const { report, recording } = k.record(hello, {
      sysroot,
      memory: 2 ** 20,
      checkEverySyscall: true,
    });
    assertEquals([report.status, report.stdout], [0, "hello\n"]);
    assertEquals(recording.libraries.map(({ path }) => path), [LOADER, "/lib/libc.so.6"]);
    const execed = runChecked(function* (sys) {
      yield* sys.execve("/hello");
    }, { sysroot, programs: { "/hello": hello } });
    assertEquals(execed.stdout, "hello\n");
    assert(k.sweep(hello, { sysroot, faults: ["frames"] }).complete);
  },
);

hostTest(
  "a loader that is missing or is none gives Linux's error, and the cure",
  async (folder) => {
    const hello = await compileText(folder, "hello.c", HELLO);
    assertThrows(() => new k.Machine().run(hello), k.UsageError, `loader ${LOADER} is missing`);
    const exec = (errno, files) =>
      runChecked(function* (sys) {
        yield* fails(sys, errno, sys.execve("/hello"));
        return 1;
      }, { files: { "/hello": hello, ...files } });
    assertMatch(
      k.explain(exec(k.ENOENT))[0],
      /execve .*ENOENT.*ld-linux.* is missing; give a --sysroot/,
    );
    for (
      const [errno, loader] of [
        [k.EACCES, "not executable"],
        [k.EIO, "#!short"],
        [k.ELIBBAD, "#!".padEnd(100)],
        [k.ELIBBAD, hello.subarray(0, 100)],
      ]
    ) assertEquals(exec(errno, { [LOADER]: loader }).status, 1);
  },
);

hostTest("a guest sees only a sysroot's libraries, and no link leads out of it", async (folder) => {
  const root = await smallSysroot(folder);
  await writeFile(join(folder, "secret"), "outside");
  await writeFile(join(root, "secret"), "inside, but no library");
  await symlink(join(folder, "secret"), join(root, "usr/lib/absolute"));
  await symlink("../../../secret", join(root, "usr/lib/relative"));
  await symlink(folder, join(root, "usr/lib64"));
  const sysroot = k.hostSysroot(root);
  for (const path of ["/../secret", "/usr/lib64/secret", "/usr/lib/../../../secret"]) {
    assertEquals(sysroot.entry(path), undefined);
  }
  const hello = await compileText(folder, "hello.c", HELLO);
  for (const files of [{}, { "/lib/mine": "a file of the user's makes /lib a folder" }]) {
    const { stdout } = runChecked(function* (sys) {
      for (const path of ["/secret", "/lib/absolute", "/lib/relative", "/usr/lib64/secret"]) {
        yield* fails(sys, k.ENOENT, sys.open(path, k.O_RDONLY));
      }
      yield* fails(sys, k.EACCES, sys.open("/lib/libc.so.6", k.O_WRONLY));
      yield* sys.execve("/hello");
    }, { sysroot, files, programs: { "/hello": hello } });
    assertEquals(stdout, "hello\n");
  }
});

hostTest("root changes the machine's copy of a library, and never the host's", async (folder) => {
  await mkdir(join(folder, "lib/sub"), { recursive: true });
  const text = "0123456789".repeat(1000);
  for (const name of ["written", "cut", "gone", "sub/kept"]) {
    await writeFile(join(folder, "lib", name), text);
  }
  const options = { uid: 0, sysroot: k.hostSysroot(folder) };
  const textOf = function* (sys, path) {
    const file = yield* sys.open(path, k.O_RDONLY);
    const address = yield* sys.mmap(0, 3 * k.PAGE_SIZE, k.PROT_READ, k.MAP_SHARED, file, 0);
    return new TextDecoder().decode(
      yield* sys.loadBytes(address, yield* sys.lseek(file, 0, k.SEEK_END)),
    );
  };
  function* change(sys) {
    const untouched = yield* sys.open("/lib/gone", k.O_RDONLY);
    assertEquals(yield* sys.lseek(untouched, 0, k.SEEK_HOLE), text.length);
    const writer = yield* sys.open("/lib/written", k.O_RDWR);
    yield* sys.store8(yield* sys.mmap(0, 1, k.PROT_WRITE, k.MAP_SHARED, writer, 0), 0x61);
    assertEquals(yield* textOf(sys, "/lib/written"), `a${text.slice(1)}`);
    yield* sys.truncate("/lib/cut", 3);
    yield* sys.truncate("/lib/cut", 5);
    assertEquals(yield* textOf(sys, "/lib/cut"), "012\0\0");
    assertEquals(yield* sys.unlink("/lib/gone"), 0);
    yield* fails(sys, k.ENOENT, sys.open("/lib/gone", k.O_RDONLY));
    yield* fails(sys, k.ENOTEMPTY, sys.rmdir("/lib/sub"));
  }
  for (let run = 0; run < 2; run++) assertEquals(runChecked(change, options).status, 0);
  assertEquals(await Deno.readTextFile(join(folder, "lib/written")), text);
});

const LIBRARY = `#include <string.h>
int counter;
void add(void) {
  counter++;
}
int measure(const char *text) {
  return strlen(text) + 1;
}`;
const USER = `#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
void (*add)(void);
void *work(void *unused) { add(); pthread_exit(0); }
int main(int argc, char **argv) {
  void *library = dlopen("libmine.so", RTLD_NOW);
  if (!library) return puts(dlerror()), 2;
  if (argc > 1) return ((int (*)(long))dlsym(library, "measure"))(8) + 1;
  add = dlsym(library, "add");
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  add();
  pthread_join(other, 0);
  return *(int *)dlsym(library, "counter") != 2;
}`;

hostTest("faults and findings name the line in a library that was opened", async (folder) => {
  const library = await compileText(folder, "mine.c", LIBRARY, "-g", "-shared", "-fPIC");
  const user = await compileText(folder, "user.c", USER, "-g");
  const options = {
    sysroot: k.hostSysroot(await crossSysroot()),
    files: { "/opt/libmine.so": library },
    env: { LD_LIBRARY_PATH: "/opt" },
  };
  const [{ location, callStack }] = new k.Machine(options).run(user, ["user", "crash"]).deaths;
  assertObjectMatch(location, {
    function: "strlen",
    library: "libc.so.6",
    caller: { function: "measure", library: "libmine.so", line: 7 },
  });
  assertEquals(callStack.map((frame) => frame.function), ["strlen", "measure", "main"]);
  assertEquals(new k.Machine(options).run(user).status, 0);
  const { story } = k.explore(user, { ...options, runs: 500 }).finding;
  assert(
    story.some(({ what, location }) => what === "loads 0 from counter" && location.line === 4),
  );
});

hostTest(
  "the command finds the sysroot, for test and workers too, and names a missing library",
  async (folder) => {
    await compileText(folder, "mine.c", LIBRARY, "-shared", "-fPIC", "-o", "libmine.so");
    await compileText(
      folder,
      "linked.c",
      "int main(void) { add(); }",
      "-w",
      "-L.",
      "-lmine",
      "-o",
      "linked",
    );
    const source = `${ROOT}/userland/programs/c/lost_update.c`;
    await outputOf(CROSS_CC, ["-g", source, "-o", join(folder, "race")]);
    const missing = await kernlet(["run", "linked"], folder);
    assertEquals(missing.code, 127);
    assertStringIncludes(
      missing.stderr,
      "the library libmine.so is not in the machine; add it with --copy",
    );
    assertEquals((await kernlet(["test", "--copy", "libmine.so:/lib/", "linked"], folder)).code, 0);
    const found = await kernlet(
      ["explore", "--workers=2", "--runs=500", "--save=r.json", "race"],
      folder,
    );
    const replayed = await kernlet(["replay", "r.json"], folder);
    assertEquals([found.code, replayed.code], [1, 1]);
    assertStringIncludes(replayed.stderr, "main (lost_update.c:20)  loads 0");
    const alone = await kernlet(["run", "race"], folder, "", { KERNLET_CC: "no-such-gcc" });
    assertEquals(alone.code, 125);
    assertStringIncludes(alone.stderr, "give a --sysroot");
  },
);

hostTest("a replay says which library has changed or gone", async (folder) => {
  const root = await smallSysroot(folder);
  await compileText(folder, "hello.c", HELLO, "-o", "hello");
  assertEquals(
    (await kernlet(["run", "--sysroot=root", "--save=r.json", "hello"], folder)).code,
    0,
  );
  const replay = () => kernlet(["replay", "r.json"], folder);
  assertEquals(await replay(), { code: 0, stdout: "hello\n", stderr: "" });

  const libc = join(root, "usr/lib/real/libc.so.6");
  const bytes = await Deno.readFile(libc);
  await writeFile(libc, bytes.with(-1, ~bytes.at(-1)));
  const harmless = await replay();
  assertEquals(harmless.code, 0);
  assertMatch(harmless.stderr, /libc\.so\.6 in .*root is not the one that was recorded/);

  await writeFile(libc, "no library");
  const recording = k.parseRecording(await Deno.readTextFile(join(folder, "r.json")));
  const hello = await Deno.readFile(join(folder, "hello"));
  assertThrows(
    () => k.replay(recording, hello, { sysroot: k.hostSysroot(root) }),
    k.Divergence,
    "libc.so.6 in ",
  );

  await Deno.remove(libc);
  const gone = await replay();
  assertEquals(gone.code, 125);
  assertStringIncludes(
    gone.stderr,
    "the recorded run used /usr/lib/real/libc.so.6, but the sysroot",
  );
});

const EXCEPTIONS = `#include <future>
#include <iostream>
#include <pthread.h>
#include <unistd.h>
struct Noisy { ~Noisy() { std::cout << "unwound\\n"; } };
int main() {
  auto result = std::async(std::launch::async, [] { Noisy noisy; throw std::range_error("thrown"); });
  try { result.get(); } catch (const std::exception &error) { std::cout << error.what() << '\\n'; }
  pthread_t waiter;
  pthread_create(&waiter, 0, [](void *) -> void * { Noisy noisy; for (;;) pause(); }, 0);
  usleep(1000);
  pthread_cancel(waiter);
  pthread_join(waiter, 0);
}`;

hostTest("C++ exceptions and cancellation unwind through shared libraries", async (folder) => {
  const program = await compileText(folder, "unwind.cpp", EXCEPTIONS);
  const { status, stdout } = new k.Machine({ sysroot: k.hostSysroot(await crossSysroot()) }).run(
    program,
  );
  assertEquals([status, stdout], [0, "unwound\nthrown\nunwound\n"]);
});
