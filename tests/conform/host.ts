// Builds exported programs on the host's Linux, and runs them in a fresh IPC namespace.

import { BECOME } from "../../tools/conform/calls/processes.ts";
import type { Case } from "../../tools/conform/case.ts";
import { CASES } from "../../tools/conform/cases/mod.ts";
import { exportCases } from "../../tools/conform/export_cases.ts";
import { AS_ROOT, execute, findNamespaces, HOST_CC, hostTest } from "../support/host.ts";

export const NEED_ROOT = CASES.filter(({ steps }) => steps.helpers.includes(BECOME)).map((
  { name },
) => name);
export const UNLIKE_LINUX = [
  "shmat-past-user-space",
  "shmat-rounded-past-user-space",
  "shmat-rounded-to-zero",
  "shmat-too-many",
];

/** The last line of a run of all cases on Linux. */
export function summaryOnLinux(root: boolean) {
  const skipped = root ? 0 : NEED_ROOT.length;
  const passed = CASES.length - skipped - UNLIKE_LINUX.length;
  return `# ${passed} passed, 0 failed, ${skipped} skipped, 4 where Linux differs from POSIX`;
}

/** An exported suite, in a folder whose name has a space. */
export class HostSuite {
  constructor(readonly folder: string, private readonly namespaces: string[][]) {}

  /** Runs `make`, with warnings as errors. */
  build(flags = "") {
    const args = ["-s", `-j${navigator.hardwareConcurrency}`];
    return execute("make", [...args, `CFLAGS=-pipe -Wall -Wextra -Werror ${flags}`], {
      cwd: this.folder,
    });
  }

  /** Runs a shell command as each user that the host allows, and adds what it leaves to stderr. */
  async *run(command: string) {
    // Each listing has one line of headings.
    const script = `${command}; code=$?; tail -qn +2 /proc/sysvipc/* >&2; exit $code`;
    for (const namespace of this.namespaces) {
      const result = await execute("unshare", [...namespace, "sh", "-c", script], {
        cwd: this.folder,
      });
      yield { ...result, root: namespace === AS_ROOT };
    }
  }
}

/** Declares a test of exported cases. */
export function suiteTest(
  name: string,
  cases: readonly Case[],
  body: (suite: HostSuite) => Promise<void>,
  options = {},
) {
  hostTest(name, async (folder) => {
    const namespaces = await findNamespaces();
    await execute(HOST_CC, ["--version"]);
    exportCases(folder, cases, options);
    await body(new HostSuite(folder, namespaces));
  });
}
