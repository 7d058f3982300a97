// Stores past the size of shared memory, but inside its last page.

import { assert, assertEquals, assertMatch } from "@std/assert";
import * as k from "kernlet";
import { kernletWith, script } from "../../support/command.ts";
import { compileText, hostTest } from "../../support/host.ts";

const STORER = String.raw`#include <string.h>
#include <sys/shm.h>
#include <unistd.h>
#define CASE(name) if (!strcmp(argv[1], name))
int main(int argc, char **argv) {
  int id = shmget(IPC_PRIVATE, 4096 + 102, 0600), ends[2];
  char *last = (char *)shmat(id, 0, 0) + 4096, text[200] = "";
  volatile int *words = (int *)last, length = 150;
  shmctl(id, IPC_RMID, 0);
  CASE("inside") { words[24] = 1; last[101] = 1; memcpy(last, text, length - 48); return words[30]; }
  CASE("zero") words[25] = 0;
  CASE("hot") for (int i = 0; i <= 100000; i++) words[i == 100000 ? 25 : i % 25] = i;
  CASE("hot") return words[25] != 100000;
  CASE("copies") memcpy(last, text, length);
  CASE("copies") memcpy(last, text, length + 8);
  CASE("read") { pipe(ends); write(ends[1], text, 8); read(ends[0], last + 100, 8); }
  CASE("atomic") __sync_fetch_and_add(words + 26, 1);
  CASE("atomic byte") { __sync_fetch_and_or(last + 101, 1); __sync_fetch_and_add(last + 101, 1); }
}`;

hostTest("a binary's overruns are noted once a line, at its own line", async (folder) => {
  const binary = await compileText(folder, "storer.c", STORER, "-static", "-g");
  const overruns = (name: string) => {
    const report = new k.Machine().run(binary, ["storer", name]);
    assertEquals(report.status, 0);
    return report.overruns?.map(({ location, offset, length, function: inside }) =>
      inside === "memcpy" ? [location.line, inside] : [location.line, offset - 4096, length]
    );
  };
  assertEquals(overruns("inside"), undefined);
  assertEquals(overruns("zero"), [[11, 100, 4]]);
  assertEquals(overruns("hot"), [[12, 100, 4]]);
  assertEquals(overruns("copies"), [[14, "memcpy"], [15, "memcpy"]]);
  assertEquals(overruns("read"), [[16, 100, 8]]);
  assertEquals(overruns("atomic"), [[17, 104, 4]]);
  assertEquals(overruns("atomic byte"), undefined);
});

Deno.test("a script's overrun succeeds, and is noted once for each line", () => {
  const report = new k.Machine().run(function* (sys) {
    const id = yield* sys.shmget(k.IPC_PRIVATE, 10, 0o600);
    const address = yield* sys.shmat(id);
    yield* sys.shmctl(id, k.IPC_RMID);
    yield* sys.store32(address + 6, 1);
    for (let offset = 10; offset < 500; offset++) yield* sys.store8(address + offset, 7);
    yield* sys.store32(address + 8, 0);
    return yield* sys.load8(address + 499);
  });
  assertEquals(report.status, 7);
  const [loop, single, ...rest] = report.overruns;
  assertEquals([loop.offset, single.offset, single.length, rest], [10, 8, 4, []]);
  assertEquals(single.location.line, loop.location.line + 1);
  assertMatch(
    k.explain(report)[0],
    /^warning: pid 2 at .*overruns_test.ts:\d+ stored 1 byte at offset 10 of segment 0, whose size is only 10 bytes$/,
  );
});

Deno.test("a shared file's size is the one that it has at the time of the store", () => {
  const { overruns } = new k.Machine().run(function* (sys) {
    const file = yield* sys.open("/dev/shm/table", k.O_RDWR | k.O_CREAT, 0o600);
    yield* sys.ftruncate(file, 8);
    const address = yield* sys.mmap(0, 4096, k.PROT_READ | k.PROT_WRITE, k.MAP_SHARED, file);
    yield* sys.store32(address + 8, 1);
    yield* sys.ftruncate(file, 16);
    yield* sys.store32(address + 12, 1);
  });
  assertEquals(overruns.map(({ memory, size, offset }) => [memory, size, offset]), [
    ["file /dev/shm/table", 8, 8],
  ]);
});

Deno.test("an overrun is a warning of a test, and fails it under --strict", async () => {
  const files = {
    "over.ts": script(`const id = yield* sys.shmget(k.IPC_PRIVATE, 4, 0o600);
      yield* sys.store8((yield* sys.shmat(id)) + 4, 1);
      yield* sys.shmctl(id, k.IPC_RMID);`),
  };
  const lax = await kernletWith(files, ["test", "over.ts"]);
  assertEquals(lax.code, 0);
  assert(lax.stdout.includes("over.ts:4 stored 1 byte at offset 4"), lax.stdout);
  assertEquals((await kernletWith(files, ["test", "--strict", "over.ts"])).code, 1);
});
