// Builds exported programs on the host's Linux, and runs them in a fresh IPC namespace.

import type { Case } from "../../tools/conform/case.ts";
import { exportCases } from "../../tools/conform/export_cases.ts";
import { Unavailable } from "../differential/linux.ts";

/** Ways to ask `unshare` for an IPC namespace: as root, as root turned user, and as a user. */
const AS_ROOT = ["--ipc"];
const AS_PLAIN_USER = ["--ipc", "--setgid", "1000", "--setuid", "1000"];
const AS_ONESELF = ["--ipc", "--user", "--map-current-user"];

async function execute(program: string, args: string[], cwd?: string) {
  try {
    const { code, stdout, stderr } = await new Deno.Command(program, { args, cwd }).output();
    const [out, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
    return { code, stdout: out, stderr: errors };
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    throw new Unavailable(`there is no program named ${program}`);
  }
}

/** An exported suite, in a folder whose name has a space. */
export class HostSuite {
  constructor(readonly folder: string, private readonly namespaces: string[][]) {}

  /** Runs `make`, with warnings as errors. */
  build(flags = "") {
    const args = ["-s", `-j${navigator.hardwareConcurrency}`];
    return execute("make", [...args, `CFLAGS=-pipe -Wall -Wextra -Werror ${flags}`], this.folder);
  }

  /** Runs a shell command as each user that the host allows, and adds what it leaves to stderr. */
  async *run(command: string) {
    // Each listing has one line of headings.
    const script = `${command}; code=$?; tail -qn +2 /proc/sysvipc/* >&2; exit $code`;
    for (const namespace of this.namespaces) {
      const result = await execute("unshare", [...namespace, "sh", "-c", script], this.folder);
      yield { ...result, root: namespace === AS_ROOT };
    }
  }
}

/** Declares a test of exported cases. Where the host cannot run it, it skips, except under CI. */
export function hostTest(
  name: string,
  cases: readonly Case[],
  body: (suite: HostSuite) => Promise<void>,
) {
  Deno.test(name, async (t) => {
    const folder = await Deno.makeTempDir({ prefix: "conform suite " });
    try {
      const namespaces = await findNamespaces();
      await execute(Deno.env.get("CC") ?? "cc", ["--version"]);
      await Deno.chmod(folder, 0o755);
      exportCases(folder, cases);
      await body(new HostSuite(folder, namespaces));
    } catch (error) {
      if (!(error instanceof Unavailable) || Deno.env.get("CI") === "true") throw error;
      await t.step({ name: `skipped: ${error.message}`, ignore: true, fn() {} });
    } finally {
      await Deno.remove(folder, { recursive: true });
    }
  });
}

async function findNamespaces(): Promise<string[][]> {
  if (Deno.build.os !== "linux") throw new Unavailable(`the host is ${Deno.build.os}, not Linux`);
  if ((await execute("unshare", [...AS_PLAIN_USER, "true"])).code === 0) {
    return [AS_ROOT, AS_PLAIN_USER];
  }
  const { code, stderr } = await execute("unshare", [...AS_ONESELF, "true"]);
  if (code === 0) return [AS_ONESELF];
  throw new Unavailable(`there is no fresh IPC namespace: ${stderr.trim()}`);
}
