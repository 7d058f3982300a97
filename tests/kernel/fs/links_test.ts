// Hard and symbolic links, files with no name, and descriptors that only name a file.

import { assertEquals } from "@std/assert";
import {
  AT_EMPTY_PATH,
  AT_FDCWD,
  EACCES,
  EBADF,
  EEXIST,
  EISDIR,
  ELOOP,
  ENOENT,
  ENOSPC,
  ENOTDIR,
  EOPNOTSUPP,
  EPERM,
  ETXTBSY,
  MAP_SHARED,
  MIN_MEMORY,
  O_CREAT,
  O_EXCL,
  O_NOFOLLOW,
  O_PATH,
  O_RDWR,
  O_TMPFILE,
  O_WRONLY,
  PROT_READ,
  S_IFLNK,
  SIGKILL,
  type Stat,
  type Sys,
} from "kernlet";
import { mapAt, page } from "../../support/memory.ts";
import { fails, type Helper, idle, scenario, statusOf, succeeds } from "../../support/scenario.ts";

function* statOf(sys: Sys, path: string, method = "stat"): Helper<Stat> {
  const stat = {};
  yield* succeeds(sys, sys[method](path, stat));
  return stat;
}

scenario("a file lasts until its last name is gone, and each name is listed", function* (sys) {
  yield* sys.writeFile("/tmp/one", "text");
  yield* succeeds(sys, sys.link("/tmp/one", "/tmp/two"));
  yield* succeeds(sys, sys.link("/tmp/one", "/tmp/three"));
  yield* succeeds(sys, sys.rename("/tmp/three", "/tmp/moved"));
  assertEquals((yield* statOf(sys, "/tmp/two")).nlink, 3);
  assertEquals(yield* sys.readdir("/tmp"), ["one", "two", "moved"]);
  yield* sys.unlink("/tmp/one");
  assertEquals(yield* sys.readFile("/tmp/two"), "text");
  yield* fails(sys, EEXIST, sys.link("/tmp/two", "/tmp/moved"));
  yield* fails(sys, EPERM, sys.link("/tmp", "/tmp/folder"));
});

scenario("a listing that is read an entry at a time has every name of one file", function* (sys) {
  yield* sys.writeFile("/tmp/a", "");
  for (const name of ["b", "c"]) yield* sys.link("/tmp/a", `/tmp/${name}`);
  const folder = yield* sys.open("/tmp");
  yield* mapAt(sys, page(0));
  let entries = 0;
  while ((yield* sys.syscall("getdents64", folder, page(0), 24)) > 0) entries++;
  assertEquals(entries, 5);
});

scenario("names and the text of links are charged, and come back", function* (sys) {
  yield* sys.writeFile("/tmp/file", "");
  for (
    const make of [
      (path) => sys.link("/tmp/file", path),
      (path) => sys.symlink("x".repeat(4000), path),
    ]
  ) {
    let made = 0;
    while ((yield* make(`/tmp/${made}`)) === 0) made++;
    assertEquals(sys.errno, ENOSPC);
    yield* sys.unlink("/tmp/0");
    yield* succeeds(sys, make("/tmp/0"));
    while (made > 0) yield* succeeds(sys, sys.unlink(`/tmp/${--made}`));
  }
}, { memory: MIN_MEMORY });

scenario(
  "a symbolic link is followed from its own folder, and creates its target",
  function* (sys) {
    yield* sys.mkdir("/tmp/folder");
    yield* succeeds(sys, sys.symlink("../target", "/tmp/folder/link"));
    yield* succeeds(sys, sys.symlink("/tmp/folder", "/tmp/absolute"));
    yield* fails(sys, EEXIST, sys.open("/tmp/folder/link", O_CREAT | O_EXCL));
    yield* sys.writeFile("/tmp/absolute/link", "through");
    assertEquals(yield* sys.readFile("/tmp/target"), "through");
    assertEquals(yield* sys.readlink("/tmp/absolute/link"), "../target");
    const { mode, size } = yield* statOf(sys, "/tmp/folder/link", "lstat");
    assertEquals([mode, size], [S_IFLNK | 0o777, 9]);
    yield* fails(sys, ELOOP, sys.open("/tmp/folder/link", O_NOFOLLOW));
    yield* fails(sys, ENOTDIR, sys.rmdir("/tmp/absolute/"));
  },
);

scenario("a path leads through at most 40 links", function* (sys) {
  yield* sys.writeFile("/tmp/0", "end");
  for (let link = 1; link <= 41; link++) yield* sys.symlink(`${link - 1}`, `/tmp/${link}`);
  assertEquals(yield* sys.readFile("/tmp/40"), "end");
  yield* fails(sys, ELOOP, sys.open("/tmp/41"));
  yield* fails(sys, EISDIR, sys.open("/tmp/41/", O_CREAT));
});

scenario(
  "a file from O_TMPFILE can be given a name once, unless O_EXCL forbids it",
  function* (sys) {
    yield* mapAt(sys, page(0));
    yield* sys.storeString(page(0) + 1, "/tmp/named");
    const name = (file) =>
      sys.syscall("linkat", file, page(0), AT_FDCWD, page(0) + 1, AT_EMPTY_PATH);
    yield* fails(sys, ENOENT, name(yield* sys.open("/tmp", O_TMPFILE | O_RDWR | O_EXCL)));
    const file = yield* sys.open("/tmp", O_TMPFILE | O_RDWR);
    yield* sys.writeAll(file, "whole");
    assertEquals(yield* sys.readdir("/tmp"), []);
    yield* succeeds(sys, name(file));
    assertEquals(yield* sys.readFile("/tmp/named"), "whole");
    yield* sys.unlink("/tmp/named");
    yield* fails(sys, ENOENT, name(file));
  },
);

scenario("O_PATH names a file that may not be read, and gives no access to it", function* (sys) {
  yield* sys.close(yield* sys.open("/tmp/secret", O_CREAT, 0));
  const file = yield* sys.open("/tmp/secret", O_PATH | O_RDWR);
  yield* succeeds(sys, sys.fstat(yield* sys.dup(file), {}));
  yield* fails(sys, EBADF, sys.read(file, 0, 0));
  yield* fails(sys, EBADF, sys.fchmod(file, 0o777));
  yield* fails(sys, EBADF, sys.mmap(0, 1, PROT_READ, MAP_SHARED, file));
  yield* fails(sys, EACCES, sys.open(`/dev/fd/${file}`));
  yield* succeeds(sys, sys.fchdir(yield* sys.open("/tmp", O_PATH)));
  assertEquals(yield* sys.getcwd(), "/tmp");
});

scenario("utimensat keeps any date to the nanosecond", function* (sys) {
  yield* sys.writeFile("/tmp/file", "");
  yield* succeeds(
    sys,
    sys.utimens("/tmp/file", [{ sec: -1, nsec: 1 }, { sec: 2 ** 40, nsec: 999_999_999 }]),
  );
  const { atime, atimeNsec, mtime, mtimeNsec } = yield* statOf(sys, "/tmp/file");
  assertEquals([atime, atimeNsec, mtime, mtimeNsec], [-1, 1, 2 ** 40, 999_999_999]);
});

scenario(
  "a file has no extended attributes, which is not the same as a missing call",
  function* (sys) {
    yield* mapAt(sys, page(0));
    yield* sys.storeString(page(0), "/tmp/dangling");
    yield* sys.symlink("nowhere", "/tmp/dangling");
    yield* succeeds(sys, sys.syscall("llistxattr", page(0), 0, 0));
    yield* fails(sys, ENOENT, sys.syscall("listxattr", page(0), 0, 0));
    yield* fails(sys, EOPNOTSUPP, sys.syscall("fgetxattr", 0, page(0), 0, 0));
    yield* fails(sys, EOPNOTSUPP, sys.syscall("lsetxattr", page(0), page(0), 0, 0, 0));
  },
);

scenario("a running program cannot be written", function* (sys) {
  const child = yield* sys.fork(function* (sys) {
    yield* sys.execve("/idle");
  });
  yield* sys.sleep(1);
  yield* fails(sys, ETXTBSY, sys.open("/idle", O_WRONLY));
  yield* fails(sys, ETXTBSY, sys.truncate("/idle", 0));
  yield* sys.kill(child, SIGKILL);
  yield* statusOf(sys, child);
  yield* succeeds(sys, sys.truncate("/idle", 0));
}, { programs: { "/idle": idle } });
