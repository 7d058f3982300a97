// Standard input in a search: read once, when first asked for, and given to every run.

import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import * as k from "kernlet";
import { DENO_ARGS, inFolder, kernletWith, script } from "../support/command.ts";

/** A `stdin` function that gives one byte at a time, and counts its calls. */
function trickle(text: string) {
  const stdin = (buffer: Uint8Array) => {
    buffer[0] = text.charCodeAt(stdin.calls);
    return stdin.calls++ < text.length ? 1 : 0;
  };
  stdin.calls = 0;
  return stdin;
}

/** Ends with the length of its one read, or with the errno. */
function* readsOnce(sys) {
  const page = yield* sys.mmap(
    0,
    4096,
    k.PROT_READ | k.PROT_WRITE,
    k.MAP_PRIVATE | k.MAP_ANONYMOUS,
  );
  const length = yield* sys.read(0, page, 100);
  return length < 0 ? sys.errno : length;
}

Deno.test("a stdin function is read once, and the recording holds what it gave", () => {
  const stdin = trickle("abc");
  const { finding } = k.explore(readsOnce, { stdin });
  assertEquals([finding.report.status, stdin.calls], [3, 4]);
  assertEquals(k.replay(finding.recording, readsOnce).status, 3);
});

Deno.test("it is not called for a program that never reads", () => {
  const stdin = trickle("abc");
  k.sweep(function* (sys) {
    yield* sys.shmctl(yield* sys.shmget(k.IPC_PRIVATE, 1, 0o600), k.IPC_RMID);
  }, { stdin });
  assertEquals(stdin.calls, 0);
});

Deno.test("its error reaches every run, and endless input is refused", () => {
  const stdin = () => {
    throw new k.StreamError(k.EIO);
  };
  assertEquals(k.explore(readsOnce, { stdin }).finding.report.status, k.EIO);
  assertThrows(
    () => k.explore(readsOnce, { stdin: ({ length }) => length }),
    k.UsageError,
    "16 MiB",
  );
});

Deno.test("a worker can be the first to ask for it", async () => {
  const stdin = trickle("hello");
  const { finding } = await k.exploreInParallel(new URL("./reads_late.ts", import.meta.url), {
    strategy: "exhaustive",
    runs: 1e5,
    workers: 2,
    stdin,
  });
  assertEquals([finding.report.status, stdin.calls], [5, 6]);
});

const FILES = {
  "reads.ts": script(`const page = yield* sys.mmap(0, 4096, 3, k.MAP_PRIVATE | k.MAP_ANONYMOUS);
    return yield* sys.read(0, page, 100);`),
  "never.ts": script("yield* sys.getpid();"),
};

Deno.test("the command gives piped input to its runs", async () => {
  const { stdout } = await kernletWith(FILES, ["explore", "reads.ts"], "1 2\n");
  assertMatch(stdout, /ends with status 4/);
});

Deno.test("a silent pipe holds up only a program that reads it, and only until --time", () =>
  inFolder(FILES, async (cwd) => {
    const explore = async (...args: string[]) => {
      const child = new Deno.Command(Deno.execPath(), {
        args: [...DENO_ARGS, "explore", ...args],
        cwd,
        env: { INIT_CWD: cwd },
        stdin: "piped",
        stdout: "piped",
        stderr: "null",
      }).spawn();
      const { code, stdout } = await child.output();
      await child.stdin.close();
      return { code, text: new TextDecoder().decode(stdout) };
    };
    assertEquals((await explore("never.ts")).code, 0);
    const { code, text } = await explore("--time", "1s", "reads.ts");
    assertEquals(code, 124);
    assert(text.includes("waits for standard input"), text);
  }));
