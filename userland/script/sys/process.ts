import { toOsString } from "../../../abi/os_string.ts";
import { PR_GET_NAME } from "../../../abi/process.ts";
import { SIGCHLD } from "../../../abi/signals.ts";
import { MAX_THREAD_NAME, RLIMIT, type Rlimit, UINT32 } from "../../../abi/structs.ts";
import type { SignalInfo } from "../../../kernel/signals/signal_info.ts";
import { whyNotRunnable } from "../misuse.ts";
import type { Operation, Steps } from "../operation.ts";
import type { Script } from "../task.ts";
import { BaseSys } from "./base.ts";
import {
  allWhole,
  input,
  inputBytes,
  inputString,
  inputStrings,
  output,
  type Pointee,
} from "./pointee.ts";
import { outputInfo } from "./signal.ts";

/**
 * Processes, their identities and their limits.
 *
 * @internal
 */
export class ProcessSys extends BaseSys {
  /**
   * Starts a child and returns its pid. The child runs `body` in a copy-on-write copy of the
   * address space. JavaScript variables are not copied: both processes see the same ones.
   */
  fork(body: Script): Operation<number> {
    const problem = whyNotRunnable(body);
    if (problem) this.runtime.refuse(`the body of a child ${problem}`);
    return this.steps(() => this.forkSteps(body));
  }

  private *forkSteps(body: Script): Steps<number> {
    this.runtime.task.childBody = body;
    return yield* this.syscall("clone", SIGCHLD, 0);
  }

  /** Waits for a child, or for any with -1. Returns its pid and fills `result.status`. */
  waitpid(
    pid: number,
    result: { status?: number } | number = 0,
    options: number = 0,
  ): Operation<number> {
    if (typeof result !== "object" || !result) {
      return this.syscall("wait4", pid, result ?? 0, options, 0);
    }
    const status: Pointee = {
      size: UINT32.size,
      filledWhen: (child) => child > 0,
      receive: (bytes) => result.status = UINT32.decode(bytes).value,
    };
    return this.call("wait4", pid, status, options, 0);
  }

  /**
   * Waits for the children that `kind` and `id` name, and fills `info` as a `SIGCHLD` would.
   * `options` needs `WEXITED`, `WSTOPPED` or `WCONTINUED`. If `WNOHANG` finds none, `info.pid` is 0.
   */
  waitid(
    kind: number,
    id: number,
    info: Partial<SignalInfo> | number,
    options: number,
  ): Operation<number> {
    return this.call("waitid", kind, id, outputInfo(info), options, 0);
  }

  /**
   * Reads or changes a setting of this process. `PR_SET_NAME` takes a string. `PR_GET_NAME` fills
   * `name` in an object, and `PR_GET_PDEATHSIG` and `PR_GET_CHILD_SUBREAPER` fill `value`.
   */
  prctl(
    option: number,
    operand: number | string | { name?: string; value?: number } = 0,
  ): Operation<number> {
    if (typeof operand === "string") return this.call("prctl", option, inputString(operand));
    if (option !== PR_GET_NAME || typeof operand !== "object" || !operand) {
      return this.call("prctl", option, output(UINT32, operand));
    }
    return this.call("prctl", option, {
      size: MAX_THREAD_NAME + 1,
      receive: (bytes) => operand.name = toOsString(bytes.subarray(0, bytes.indexOf(0))),
    });
  }

  /** Ends this process. */
  exit(status: number = 0): Operation<number> {
    return this.syscall("exit_group", status);
  }

  /** Replaces this process's program. The environment stays as it is unless `env` is given. */
  execve(
    path: string,
    argv: readonly string[] = [path],
    env: Readonly<Record<string, string>> = this.env,
  ): Operation<number> {
    const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    return this.call("execve", inputString(path), inputStrings(argv), inputStrings(variables));
  }

  /** This process's id. */
  getpid(): Operation<number> {
    return this.syscall("getpid");
  }

  /** The parent's id; 1 for an orphan. */
  getppid(): Operation<number> {
    return this.syscall("getppid");
  }

  /** Ends this process's turn. */
  sched_yield(): Operation<number> {
    return this.syscall("sched_yield");
  }

  /** The real user id. */
  getuid(): Operation<number> {
    return this.syscall("getuid");
  }

  /** The effective user id. */
  geteuid(): Operation<number> {
    return this.syscall("geteuid");
  }

  /** Sets the effective user id; as root, all three. */
  setuid(uid: number): Operation<number> {
    return this.syscall("setuid", uid);
  }

  /** Sets the three user ids; -1 leaves one as it is. */
  setresuid(real: number, effective: number, saved: number): Operation<number> {
    return this.syscall("setresuid", real, effective, saved);
  }

  /** The real group id. */
  getgid(): Operation<number> {
    return this.syscall("getgid");
  }

  /** The effective group id. */
  getegid(): Operation<number> {
    return this.syscall("getegid");
  }

  /** Sets the effective group id; as root, all three. */
  setgid(gid: number): Operation<number> {
    return this.syscall("setgid", gid);
  }

  /** Sets the three group ids; -1 leaves one as it is. */
  setresgid(real: number, effective: number, saved: number): Operation<number> {
    return this.syscall("setresgid", real, effective, saved);
  }

  /** Sets the supplementary groups. Only root may. */
  setgroups(groups: readonly number[]): Operation<number> {
    const list = allWhole(groups)
      ? inputBytes(new Uint8Array(Uint32Array.from(groups).buffer))
      : NaN;
    return this.call("setgroups", groups.length, list);
  }

  /** Fills `limit` with a resource limit. */
  getrlimit(resource: number, limit: Partial<Rlimit> | number): Operation<number> {
    return this.call("prlimit64", 0, resource, 0, output(RLIMIT, limit));
  }

  /** Sets a resource limit. */
  setrlimit(resource: number, limit: Rlimit | number): Operation<number> {
    return this.call("prlimit64", 0, resource, input(RLIMIT, limit), 0);
  }

  /** Moves a process to a group. 0 means this process, and a group of its own. */
  setpgid(pid: number, group: number): Operation<number> {
    return this.syscall("setpgid", pid, group);
  }

  /** A process's group; 0 means this process. */
  getpgid(pid: number): Operation<number> {
    return this.syscall("getpgid", pid);
  }

  /** Starts a session, and a group in it. */
  setsid(): Operation<number> {
    return this.syscall("setsid");
  }

  /** A process's session; 0 means this process. */
  getsid(pid: number): Operation<number> {
    return this.syscall("getsid", pid);
  }
}
