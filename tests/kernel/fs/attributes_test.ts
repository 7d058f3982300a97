// The rules of attributes that no comparison with the host can show.

import { assertEquals, assertObjectMatch } from "@std/assert";
import * as k from "kernlet";
import { STATFS } from "../../../abi/structs.ts";
import { BASE, mapAt, page, READ_WRITE } from "../../support/memory.ts";
import { inChild, scenario, statusOf } from "../../support/scenario.ts";

function* statOf(sys, path) {
  const stat = {};
  yield* sys.stat(path, stat);
  return stat;
}

scenario("statfs counts the blocks and inodes that files take, and nothing else", function* (sys) {
  yield* mapAt(sys, BASE, 3);
  function* counts() {
    yield* sys.storeString(BASE, "/tmp");
    yield* sys.syscall("statfs", BASE, BASE);
    return STATFS.decode(yield* sys.loadBytes(BASE, STATFS.size));
  }
  const before = yield* counts();
  yield* sys.writeFile("/tmp/file", "x".repeat(2 * k.PAGE_SIZE + 1));
  yield* sys.mkdir("/tmp/folder");
  yield* sys.pipe([]);
  yield* sys.store8(page(2), 1);
  const bfree = before.bfree - 3;
  assertEquals(yield* counts(), { ...before, bfree, bavail: bfree, ffree: before.ffree - 2 });
  yield* sys.unlink("/tmp/file");
  yield* sys.rmdir("/tmp/folder");
  assertEquals(yield* counts(), before);
});

scenario("a store through a mapping moves mtime by msync, even after a load", function* (sys) {
  yield* sys.writeFile("/tmp/file", "text");
  const view = yield* sys.mmap(
    0,
    4,
    READ_WRITE,
    k.MAP_SHARED,
    yield* sys.open("/tmp/file", k.O_RDWR),
  );
  const { mtime } = yield* statOf(sys, "/tmp/file");
  for (const [access, moved] of [[() => sys.load8(view), 0], [() => sys.store8(view, 1), 2]]) {
    yield* sys.sleep(1000);
    yield* access();
    yield* sys.msync(view, 4, k.MS_SYNC);
    assertObjectMatch(yield* statOf(sys, "/tmp/file"), { mtime: mtime + moved });
  }
});

scenario("an unchanged file's atime moves once a day", function* (sys) {
  yield* sys.writeFile("/tmp/file", "text");
  const { atime } = yield* statOf(sys, "/tmp/file");
  for (const moved of [10, 10, 10, 40]) {
    yield* sys.sleep(10 * 3_600_000);
    yield* sys.readFile("/tmp/file");
    assertObjectMatch(yield* statOf(sys, "/tmp/file"), { atime: atime + moved * 3600 });
  }
});

function* whoAmI(sys) {
  return Number((yield* sys.geteuid()) === 7) + 2 * Number((yield* sys.getegid()) === 8) +
    4 * Number((yield* sys.getuid()) !== 1000);
}

scenario("a set-id program runs as its file's owner or group", function* (sys) {
  yield* sys.chown("/who", 7, 8);
  for (const [mode, status] of [[0o755, 0], [0o4755, 1], [0o2755, 2], [0o2745, 0], [0o6755, 3]]) {
    yield* sys.chmod("/who", mode);
    const child = yield* sys.fork(function* () {
      yield* sys.setuid(1000);
      yield* sys.execve("/who");
    });
    assertEquals(yield* statusOf(sys, child), status << 8);
  }
}, { uid: 0, programs: { "/who": whoAmI } });

scenario("a removed folder is charged for as long as a process stands below it", function* (sys) {
  function* room() {
    let made = 0;
    while ((yield* sys.mkdir(`/tmp/${made}`)) === 0) made++;
    for (let index = 0; index < made; index++) yield* sys.rmdir(`/tmp/${index}`);
    return made;
  }
  yield* inChild(sys, function* () {
    const before = yield* room();
    for (const path of ["/tmp/a", "/tmp/a/b"]) yield* sys.mkdir(path);
    yield* sys.chdir("/tmp/a/b");
    for (const path of ["/tmp/a/b", "/tmp/a"]) yield* sys.rmdir(path);
    assertEquals(yield* room(), before - 2);
    yield* sys.chdir("..");
    assertEquals(yield* room(), before - 1);
  });
}, { memory: k.MIN_MEMORY });

scenario("a name that is not UTF-8 comes back as it went in", function* (sys) {
  yield* sys.writeFile("/tmp/caf\udce9", "");
  yield* sys.writeFile("/tmp/caf\ufffd", "");
  assertEquals(yield* sys.readdir("/tmp"), ["caf\udce9", "caf\ufffd"]);
});
