// Makes docs/syscalls.md from the declarations, and fails when the page differs.

import { assertEquals } from "@std/assert";
import { errnoName } from "kernlet";
import { bootKernel } from "../support/kernel.ts";

const PAGE = new URL("../../docs/syscalls.md", import.meta.url);
const UPDATE = "deno test -A --no-check tests/docs/syscall_reference_test.ts -- --update";

function reference() {
  const { syscalls } = bootKernel();
  const rows = [...syscalls.entries()].filter(([, syscall]) => syscall).sort(([, one], [, other]) =>
    one.name < other.name ? -1 : 1
  ).map(
    ([number, { name, args, transientErrors = [], unsupported = "" }]) => {
      const call = `${name}(${args.map((argument) => argument.name).join(", ")})`;
      const errors = transientErrors.map((errno) => `\`${errnoName(errno)}\``).join(", ");
      return `| \`${call}\` | ${number} | ${errors} | ${unsupported} |`;
    },
  );
  const silent = syscalls.filter((syscall) => syscall && !syscall.touches)
    .map(({ name }) => `\`${name}\``).sort().join(", ");
  return `<!-- deno-fmt-ignore-file -->

# Syscalls

The ${rows.length} calls that kernlet has, by their Linux riscv64 names and numbers. Any other gives
\`ENOSYS\`. "Can meet" lists the errors that scarcity or a signal can give even a correct call.
[Differences from Linux](linux.md) has what applies to all calls.

This page is made from the declarations, by
\`${UPDATE}\`.

| Call | Number | Can meet | Not supported |
| --- | --- | --- | --- |
${rows.join("\n")}

## Calls that conflict with everything

A declaration says what its call touches, so that \`explore\` can skip orders that make no difference.
These calls say nothing. A search tries each of them before and after every step of every other
thread, which hides no bug but takes more runs.

${silent.replace(/(.{1,99})(?: |$)/g, "$1\n")}
So do the calls of [modules](modules.md), and the rarer uses of other calls: a path in \`/proc\`, a
terminal, a signal to a group, \`IPC_SET\`, a priority-inheritance futex, a descriptor sent through a
socket, and \`execve\` with threads.
`;
}

Deno.test("the syscall reference matches the declarations", () => {
  if (Deno.args.includes("--update")) Deno.writeTextFileSync(PAGE, reference());
  const page = Deno.readTextFileSync(PAGE).replaceAll("\r\n", "\n");
  assertEquals(page, reference(), `docs/syscalls.md is stale; run ${UPDATE}`);
});
