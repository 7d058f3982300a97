// The console moves whole buffers, and gives the program the host's errors.

import { assertEquals, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { BASE, mapAt } from "../../support/memory.ts";
import { fails, record, runChecked, scenario } from "../../support/scenario.ts";

const failing = (errno, written?) => () => {
  throw new k.StreamError(errno, written);
};

scenario("a read of standard input goes on past a page's edge", function* (sys) {
  yield* mapAt(sys, BASE, 4);
  assertEquals(yield* sys.read(0, BASE + k.PAGE_SIZE - 3, 9000), 9000);
  assertEquals(yield* sys.read(0, BASE, 9000), 1000);
  assertEquals(yield* sys.read(0, BASE, 9000), 0);
}, { stdin: "x".repeat(10_000) });

scenario("input that a bad buffer cannot take is kept", function* (sys) {
  yield* mapAt(sys, BASE);
  yield* fails(sys, k.EFAULT, sys.read(0, BASE + k.PAGE_SIZE, 5));
  assertEquals(yield* sys.read(0, BASE + k.PAGE_SIZE - 2, 5), 2);
  assertEquals(yield* sys.readAll(0), "cdefg");
}, { stdin: "abcdefg" });

Deno.test("a vectored call asks the host once", () => {
  const heard = [];
  runChecked(function* (sys) {
    yield* mapAt(sys, BASE);
    const ranges = [BASE + 100, 2, BASE + 200, 3];
    yield* sys.storeBytes(BASE, new Uint8Array(BigUint64Array.from(ranges, BigInt).buffer));
    yield* sys.syscall("readv", 0, BASE, 2);
    yield* sys.syscall("writev", 1, BASE, 2);
  }, {
    stdin: (buffer) => (heard.push(buffer.length), buffer.fill(7).length),
    onOutput: (_, bytes) => heard.push([...bytes]),
  });
  assertEquals(heard, [5, [7, 7, 7, 7, 7]]);
});

scenario("a stream's error is the call's", function* (sys) {
  yield* fails(sys, k.EISDIR, sys.readAll(0));
  yield* fails(sys, k.ENOSPC, sys.print("lost"));
}, { stdin: failing(k.EISDIR), onOutput: failing(k.ENOSPC) });

scenario("an error after some bytes makes the write short", function* (sys) {
  yield* mapAt(sys, BASE);
  assertEquals(yield* sys.write(1, BASE, 10), 4);
}, { onOutput: failing(k.ENOSPC, 4) });

scenario("EPIPE comes with SIGPIPE", function* (sys) {
  const received = yield* record(sys, k.SIGPIPE);
  yield* fails(sys, k.EPIPE, sys.print("lost"));
  assertEquals(received.length, 1);
}, { onOutput: failing(k.EPIPE) });

Deno.test("any other exception from a stream ends the run", () => {
  const machine = new k.Machine({ onOutput: () => new k.StreamError(0) });
  assertThrows(
    () =>
      machine.run(function* (sys) {
        yield* sys.print();
      }),
    k.UsageError,
    "errno",
  );
});

Deno.test("a recording keeps the streams' errors", () => {
  function* program(sys) {
    const results = [
      yield* sys.readAll(0),
      sys.errno,
      yield* sys.print("abc"),
      yield* sys.print("def"),
    ];
    yield* sys.writeAll(2, results.join());
  }
  let writes = 0;
  const onOutput = (descriptor) =>
    descriptor === 1 && ++writes > 1 && failing(k.ENOSPC, 3 - writes)();
  const { recording } = k.record(program, { stdin: failing(k.EIO), onOutput });
  const { stdout, stderr } = k.replay(k.parseRecording(k.formatRecording(recording)), program);
  assertEquals([stdout, stderr], ["abc\nd", `-1,${k.EIO},4,-1`]);
});
