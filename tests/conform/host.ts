// Builds exported programs on the host's Linux, and runs them in a fresh IPC namespace.

import type { Case } from "../../tools/conform/case.ts";
import { exportCases } from "../../tools/conform/export_cases.ts";
import { AS_ROOT, execute, findNamespaces, HOST_CC, hostTest } from "../support/host.ts";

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
) {
  hostTest(name, async (folder) => {
    const namespaces = await findNamespaces();
    await execute(HOST_CC, ["--version"]);
    exportCases(folder, cases);
    await body(new HostSuite(folder, namespaces));
  });
}
