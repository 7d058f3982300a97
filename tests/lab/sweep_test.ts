import { assertEquals } from "@std/assert";
import * as k from "kernlet";
import { PROGRAMS } from "../../userland/programs/mod.ts";

const points = (result) => result.rows.map(({ point }) => point.replace(/:pid=2|error=/g, ""));

Deno.test("only errors that a correct call can meet are injected", () => {
  const result = k.sweep(function* (sys) {
    const set = yield* sys.semget(7, 1, k.IPC_CREAT | 0o600);
    yield* sys.semget(7, 1, k.IPC_CREAT);
    yield* sys.semop(set, [{ num: 0, op: +3 }]);
    yield* sys.semop(set, [{ num: 0, op: -1, flags: k.IPC_NOWAIT | k.SEM_UNDO }]);
    yield* sys.semop(set, [{ num: 0, op: -1, flags: k.SEM_UNDO }]);
    yield* sys.waitpid(-1, 0, k.WNOHANG);
    yield* sys.semctl(set, 0, k.IPC_RMID);
  });
  assertEquals(points(result), [
    "semget:ENOMEM:when=1",
    "semget:ENOSPC:when=1",
    "semop:ENOMEM:when=2",
    "semop:EINTR:when=3",
  ]);
  assertEquals(result.rows[3].location.line - result.rows[0].location.line, 4);
});

Deno.test("what the clean run leaves behind or kills is no finding", () => {
  const { findings } = k.sweep(function* (sys) {
    yield* sys.msgget(0, 0o600);
    yield* sys.fork(function* () {
      yield* sys.load8(0);
    });
    yield* sys.print("done");
  }, { faults: ["errors", "frames", "kills"] });
  assertEquals(findings, []);
});

Deno.test("a leak that follows another process's death is a finding", () => {
  const { rows } = k.sweep(function* (sys) {
    const id = yield* sys.msgget(0, 0o600);
    const ending = { status: 0 };
    yield* sys.waitpid(
      yield* sys.fork(function* () {
        yield* sys.getpid();
      }),
      ending,
    );
    if (ending.status === 0) yield* sys.msgctl(id, k.IPC_RMID);
  }, { faults: ["kills"] });
  assertEquals(rows.filter(({ finding }) => finding).map(({ point }) => point), [
    "getpid:signal=SIGKILL:when=1:pid=3",
  ]);
});

Deno.test("a program that fails with no fault is reported as that", () => {
  const result = k.sweep(function* (sys) {
    yield* sys.print("about to fault");
    yield* sys.load8(0);
  });
  assertEquals([points(result), result.findings.length, result.complete], [["no fault"], 1, false]);
});

Deno.test("shards split the points between them", () => {
  const { script } = PROGRAMS["lock-order"];
  const parts = [1, 2, 3].flatMap((index) =>
    points(k.sweep(script, { shard: { index, count: 3 } }))
  );
  assertEquals(parts.sort(), points(k.sweep(script)).sort());
});
