// Users' modules: added and replaced calls, schedulers, and mistakes in each.

import { join } from "node:path";
import { assertEquals, assertMatch, assertStringIncludes, assertThrows } from "@std/assert";
import * as k from "kernlet";
import mailbox from "../../examples/mailbox.ts";
import priorities from "../../examples/priority_scheduler.ts";
import { addi, EXIT, makeElf } from "../riscv/make_elf.ts";
import { inFolder, kernlet, ROOT, script } from "../support/command.ts";
import { mapAt, page, READ_WRITE, SHARED } from "../support/memory.ts";
import { fails, inChild, record, runChecked, scenario } from "../support/scenario.ts";
import { viewIn } from "../viewer/support.ts";

const withCall = (name, declared) => ({ modules: [() => ({ syscalls: { [name]: declared } })] });

function* postman(sys) {
  yield* sys.fork(function* () {
    yield* sys.syscall("mail_put", 42);
  });
  const value = yield* sys.syscall("mail_take");
  if (value !== 42) throw new Error("no mail");
}

Deno.test("an added call sleeps, shows in the trace, and is swept and replayed like any other", () => {
  const options = { modules: [mailbox] };
  const lines = [];
  runChecked(postman, { ...options, onEvent: (event) => lines.push(k.formatEvent(event)) });
  assertEquals(lines.filter((line) => line.includes("mail")), [
    "[pid 2] mail_take() <waits for mail>",
    "[pid 3] mail_put(42) = 0",
    "[pid 2] mail_take() = 42",
  ]);
  const { recording, report } = k.sweep(postman, options).findings.at(-1);
  assertEquals(recording.inject, ["mail_take:error=EINTR:when=1:pid=2"]);
  assertEquals(k.replay(recording, postman, options).status, report.status);
});

Deno.test("a binary reaches an added call by its number, and each run starts afresh", () => {
  const machine = new k.Machine({ modules: [mailbox] });
  const put = [addi(10, 0, 9), addi(17, 0, 500), 0x73];
  assertEquals(machine.run(makeElf([...put, ...EXIT])).status, 0);
  assertEquals(machine.run(makeElf([...put, ...EXIT])).status, 0);
  assertEquals(machine.run(makeElf([...put, addi(17, 0, 501), 0x73, ...EXIT])).status, 9);
});

scenario("a signal ends a module's sleep", function* (sys) {
  yield* record(sys, k.SIGALRM);
  yield* sys.setitimer(k.ITIMER_REAL, { sec: 1 });
  yield* fails(sys, k.EINTR, sys.syscall("mail_take"));
}, { modules: [mailbox] });

scenario(
  "a replacement can call the original, and map and use memory",
  function* (sys) {
    const page = yield* sys.syscall("getpgid", 0);
    assertEquals([...yield* sys.loadBytes(page, 3)], [2, 2, 2]);
    yield* fails(sys, k.EFAULT, sys.syscall("pipe2", page + 4096, 0));
  },
  withCall("getpgid", {
    *handler(caller, pid) {
      const start = caller.pickAddress(8192);
      const bytes = new Uint8Array(1);
      const free = caller.freeFrames;
      caller.map({ start, length: 8192, protection: k.PROT_READ | k.PROT_WRITE });
      caller.copyOut(start, Uint8Array.of(yield* caller.original(pid), caller.tid));
      caller.copyIn(start, bytes);
      assertEquals(free - caller.freeFrames, 3);
      return caller.copyOut(start + 2, bytes) || caller.unmap(start + 4096, 4096) || start;
    },
  }),
);

Deno.test("the priority scheduler runs the least nice first", () => {
  const { stdout } = runChecked(function* (sys) {
    for (const nice of [5, 1, 3]) {
      const child = yield* sys.fork(function* () {
        yield* sys.print(nice);
      });
      yield* sys.syscall("setpriority", 0, child, nice);
    }
  }, { modules: [priorities] });
  assertEquals(stdout, "1\n3\n5\n");
});

Deno.test("a module that is not well formed is refused", () => {
  const handler = () => 0;
  for (
    const [options, message] of [
      [{ modules: [{}] }, "must be a function"],
      [{ modules: [() => ({ onPageFault: true })] }, "onPageFault must be a function"],
      [{ modules: [() => ({ replacement: {} })] }, "lacks the method pickVictim"],
      [{ modules: [() => ({ syscall: {} })] }, 'no part "syscall"'],
      [{ modules: [() => ({ allocator: { allocate() {} } })] }, "lacks the method retain"],
      [withCall("fresh", { handler }), "needs a number"],
      [withCall("fresh", { handler, number: 196 }), "which is shmat's"],
      [withCall("shmat", { handler, number: 7 }), "has the number 196"],
      [withCall("shmat", {}), "needs a handler"],
      [withCall("shmat", { handler, args: { id: "float" } }), '"int", "size" or "address"'],
    ]
  ) assertThrows(() => new k.Machine(options), k.UsageError, message);
});

Deno.test("a module's mistake is a panic that names the call", () => {
  function* program(sys) {
    yield* sys.fork(function* () {});
    yield* sys.getpgid(7);
  }
  const panics = (options, message) =>
    assertThrows(() => new k.Machine(options).run(program), k.KernelPanic, message);
  panics(
    withCall("getpgid", { handler() {} }),
    "returns undefined, and not a result or a negated errno\n  during getpgid(7) of pid 2, at ",
  );
  panics(
    withCall("getpgid", { handler: (caller) => caller.map({ start: 1, length: 1 }) }),
    "is not whole pages",
  );
  panics(
    withCall("getpgid", {
      *handler(caller) {
        for (;;) yield* caller.sleep(program, "ever");
      },
    }),
    "sleeps again after a signal",
  );
  panics({ modules: [() => ({ scheduler: () => undefined })] }, "the scheduler picks undefined");
  panics({
    modules: [() => ({
      check() {
        throw new k.KernelPanic("my own rule");
      },
    })],
  }, "my own rule\n  during clone(");
});

Deno.test("a module goes into a finding's recording and page, and a wrong one ends with 126", async () => {
  const shmat = await Deno.readTextFile(`${ROOT}/examples/own_shmat.ts`);
  const files = {
    "mailbox.ts": await Deno.readTextFile(`${ROOT}/examples/mailbox.ts`),
    "wrong.ts": shmat.replace("isAttachment: true,", ""),
    "wait.ts": script(`yield* sys.print("</script>"); yield* sys.syscall("mail_take");`),
  };
  await inFolder(files, async (folder) => {
    const found = await kernlet([
      "explore",
      "--module",
      "mailbox.ts",
      "--save",
      "r.json",
      "--html",
      "found.html",
      "wait.ts",
    ], folder);
    const replayed = await kernlet(["replay", "--html", "replayed.html", "r.json"], folder);
    assertEquals([found.code, replayed.code], [1, 1]);
    assertStringIncludes(replayed.stderr, "pid 2 at wait.ts:3 waits for mail");
    const [page, again] = ["found", "replayed"].map((name) =>
      Deno.readTextFileSync(join(folder, `${name}.html`))
    );
    assertEquals(viewIn(page).steps, viewIn(again).steps);
    assertEquals([viewIn(page).stdout, viewIn(again).stdout], [
      "</script>\n",
      "</script>\n",
    ]);

    const { code, stderr } = await kernlet(["run", "--module", "wrong.ts", "share"], folder);
    assertEquals(code, 126);
    assertMatch(
      stderr,
      /kernel panic: segment 0 has shm_nattch 0, but 1 attachments\n {2}during shmat\(0, NULL, 0\) of pid 2, at .*share.ts:\d+\n$/,
    );
  });
});

Deno.test("a module hears of page faults, and reads entries with their A and D bits", () => {
  const [faults, entries] = [[], []];
  const module = () => ({
    onPageFault: ({ pid, address, access, resolution, pageEntry }) =>
      faults.push([pid, access, resolution, pageEntry(address)?.bits]),
    syscalls: {
      look: {
        number: 500,
        handler(caller) {
          entries.push(...[0, 1, 2, 3].map((index) => caller.pageEntry(page(index) + 9)));
          return 0;
        },
      },
    },
  });
  runChecked(function* (sys) {
    yield* mapAt(sys, page(0), 4);
    yield* sys.store8(page(0), 1);
    yield* sys.load8(page(1));
    yield* sys.clock_gettime(0, page(2));
    yield* sys.syscall("look");
    yield* sys.load8(0);
  }, { modules: [module], resident: 2, replace: "fifo" });
  assertEquals(faults, [
    [2, "store", "demand-zero", "---U-WRV"],
    [2, "load", "demand-zero", "---U-WRV"],
    [2, "store", "demand-zero", "---U-WRV"],
    [2, "load", "unmapped", undefined],
  ]);
  assertEquals(entries, [
    { pid: 2, address: page(0), swapSlot: 0, isAccessed: false, isDirty: false, bits: "---U-WR-" },
    { pid: 2, address: page(1), frame: 4, isAccessed: true, isDirty: false, bits: "-A-U-WRV" },
    { pid: 2, address: page(2), frame: 3, isAccessed: true, isDirty: true, bits: "DA-U-WRV" },
    undefined,
  ]);
});

Deno.test("a policy sees every entry that points to a shared page", () => {
  let seen;
  const replacement = {
    pickVictim(frames) {
      const [oldest] = frames;
      seen ??= frames.entries(oldest).map(({ pid, isDirty }) => [pid, isDirty]);
      return oldest;
    },
  };
  runChecked(function* (sys) {
    yield* mapAt(sys, page(0), 3, READ_WRITE, SHARED);
    yield* sys.load8(page(0));
    yield* inChild(sys, function* (sys) {
      yield* sys.storeBytes(page(0), new Uint8Array(3 * 4096));
    });
  }, { modules: [() => ({ replacement })], resident: 2 });
  assertEquals(seen, [[2, false], [3, true]]);
});
