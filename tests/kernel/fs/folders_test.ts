// Paths, folders and permissions.

import { assertEquals, assertNotEquals } from "@std/assert";
import {
  EACCES,
  EEXIST,
  EINVAL,
  EISDIR,
  ENAMETOOLONG,
  ENOENT,
  ENOTDIR,
  ENOTEMPTY,
  EPERM,
  O_CREAT,
  O_EXCL,
  O_WRONLY,
  R_OK,
  W_OK,
} from "kernlet";
import { fails, scenario, succeeds } from "../../support/scenario.ts";
import { asUser } from "../../support/segments.ts";

scenario("paths resolve through the working folder, dots and extra slashes", function* (sys) {
  yield* succeeds(sys, sys.mkdir("/tmp/a b"));
  yield* succeeds(sys, sys.chdir("//tmp/./a b/"));
  assertEquals(yield* sys.getcwd(), "/tmp/a b");
  yield* sys.writeFile("f", "1");
  assertEquals(yield* sys.readFile("../../../tmp/a b/f"), "1");
  yield* fails(sys, ENOTDIR, sys.open("f/"));
  yield* fails(sys, ENOTDIR, sys.open("f/x"));
  yield* fails(sys, ENOENT, sys.open("missing/x", O_CREAT));
  yield* fails(sys, ENOENT, sys.open(""));
  yield* fails(sys, EISDIR, sys.open(".", O_WRONLY));
  yield* fails(sys, EEXIST, sys.open("f", O_CREAT | O_EXCL));
  yield* fails(sys, ENAMETOOLONG, sys.open("n".repeat(256)));
  yield* fails(sys, ENAMETOOLONG, sys.open("./".repeat(2048)));
});

scenario(
  "only an empty folder can be removed, and nothing can then be made in it",
  function* (sys) {
    yield* sys.chdir("/tmp/d");
    yield* fails(sys, ENOTEMPTY, sys.rmdir("/tmp/d"));
    yield* fails(sys, EISDIR, sys.unlink("/tmp/d"));
    yield* fails(sys, ENOTDIR, sys.rmdir("f"));
    yield* succeeds(sys, sys.unlink("f"));
    yield* succeeds(sys, sys.rmdir("/tmp/d"));
    yield* fails(sys, ENOENT, sys.mkdir("e"));
    assertEquals([yield* sys.getcwd(), sys.errno], [-1, ENOENT]);
  },
  { files: { "/tmp/d/f": "" } },
);

scenario("rename replaces a file, and never moves a folder into itself", function* (sys) {
  yield* sys.chdir("/tmp");
  yield* succeeds(sys, sys.rename("new", "d/old"));
  yield* fails(sys, EINVAL, sys.rename("d", "d/inner"));
  yield* succeeds(sys, sys.rename("d", "e"));
  assertEquals(yield* sys.readdir("."), ["e"]);
  assertEquals(yield* sys.readFile("e/old"), "new");
}, { files: { "/tmp/new": "new", "/tmp/d/old": "old" } });

const MANY = Array.from({ length: 400 }, (_, index) => `file-${index}`);

scenario("a listing longer than one call has every name once", function* (sys) {
  assertEquals(yield* sys.readdir("/d"), MANY);
}, { files: Object.fromEntries(MANY.map((name) => [`/d/${name}`, ""])) });

scenario("owner, group and others each have their own bits", function* (sys) {
  yield* sys.writeFile("/tmp/f", "");
  yield* sys.chown("/tmp/f", 10, 20);
  yield* sys.chmod("/tmp/f", 0o260);
  yield* asUser(sys, 10, [20], function* () {
    yield* fails(sys, EACCES, sys.open("/tmp/f"));
    yield* succeeds(sys, sys.access("/tmp/f", W_OK));
    yield* fails(sys, EPERM, sys.chown("/tmp/f", 11, -1));
  });
  yield* asUser(sys, 11, [5, 20], function* () {
    yield* succeeds(sys, sys.access("/tmp/f", R_OK | W_OK));
    yield* fails(sys, EPERM, sys.chmod("/tmp/f", 0o777));
    yield* fails(sys, EPERM, sys.unlink("/tmp/f"));
  });
  yield* sys.umask(0o077);
  yield* sys.mkdir("/tmp/private");
  yield* asUser(sys, 12, [5], function* () {
    yield* fails(sys, EACCES, sys.open("/tmp/f", O_WRONLY));
    yield* fails(sys, EACCES, sys.open("/tmp/private/any"));
    yield* fails(sys, EACCES, sys.mkdir("/new"));
  });
}, { uid: 0 });

scenario("ftok tells files and projects apart", function* (sys) {
  const key = yield* sys.ftok("/tmp", 1);
  assertEquals(yield* sys.ftok("/tmp/.", 0x101), key);
  assertNotEquals(yield* sys.ftok("/tmp", 2), key);
  assertNotEquals(yield* sys.ftok("/dev", 1), key);
  yield* fails(sys, ENOENT, sys.ftok("/missing", 1));
});
