// How a module's calls and hooks plug into the kernel.

import { assertEquals } from "@std/assert";
import { ENOSYS, SEGV_ACCERR } from "kernlet";
import { shmModule } from "../../ipc/shm/mod.ts";
import { filesModule } from "../../kernel/fs/mod.ts";
import { consoleModule } from "../../kernel/terminal/mod.ts";
import { int } from "../../kernel/traps/arguments.ts";
import { defineSyscall } from "../../kernel/traps/syscall.ts";
import { CORE_SYSCALLS } from "../../machine/standard_modules.ts";
import readonly from "../../userland/programs/readonly.ts";
import { bootKernel, bootKernelWith, runOn } from "../support/kernel.ts";
import { fails, idle, inChild } from "../support/scenario.ts";

Deno.test("a module hears of every fork, exec and exit, by any cause", () => {
  const heard: string[] = [];
  const kernel = bootKernel(() => ({
    syscalls: [],
    onFork: (parent, child) => heard.push(`fork ${parent.pid} ${child.pid}`),
    onExec: ({ pid, image }) => heard.push(`exec ${pid} ${image.name}`),
    onExit: ({ pid }) => heard.push(`exit ${pid}`),
    shutDown: () => heard.push("shut down"),
  }));
  runOn(kernel, function* (sys) {
    yield* inChild(sys, function* (sys) {
      yield* sys.execve("/missing");
      yield* sys.execve("/true");
    });
    yield* sys.fork(idle);
    yield* sys.load8(0);
  });
  assertEquals(
    heard,
    ["fork 2 3", "exec 3 /true", "exit 3", "fork 2 4", "exit 2", "exit 4", "shut down"],
  );
});

Deno.test("a call is ENOSYS until a module declares it, and then gets decoded arguments", () => {
  assertEquals(runOn(bootKernel(), (sys) => fails(sys, ENOSYS, sys.syscall("reboot", 1))), 0);
  const reboot = defineSyscall({
    name: "reboot",
    args: [int("magic")],
    handler: (_, magic) => magic + 1,
  });
  const status = runOn(bootKernel(() => ({ syscalls: [reboot] })), function* (sys) {
    return yield* sys.syscall("reboot", 2n ** 32n + 41n);
  });
  assertEquals(status, 42);
});

Deno.test("the core runs with no module but shared memory", () => {
  const kernel = bootKernelWith({ modules: [() => ({ syscalls: CORE_SYSCALLS }), shmModule] });
  const status = runOn(kernel, function* (sys) {
    yield* fails(sys, ENOSYS, sys.open("/proc/meminfo"));
    const view = yield* sys.shmat(yield* sys.shmget(0, 1, 0o600));
    yield* inChild(sys, function* () {
      yield* sys.store8(view, 42);
    });
    return yield* sys.load8(view);
  });
  assertEquals(status, 42);
});

Deno.test("readonly needs only files, the console and shared memory beside the core", () => {
  let output = "";
  const write = (_, bytes) => {
    output += new TextDecoder().decode(bytes);
    return bytes.length;
  };
  const modules = [
    () => ({ syscalls: CORE_SYSCALLS }),
    filesModule,
    consoleModule({ streams: { read: () => 0, write } }),
    shmModule,
  ];
  const kernel = bootKernelWith({ modules });
  assertEquals(runOn(kernel, readonly), 0);
  assertEquals(output, "child read 42, and now stores\nchild died of SIGSEGV\n");
  assertEquals(kernel.deaths.map(({ fault }) => fault.code), [SEGV_ACCERR]);
});
