// Identities, time, and what one process does to wait for another.

import { CLOCK_REALTIME, type Script } from "../../../mod.ts";
import { MUST, NAP } from "../c_checks.ts";
import type { CHelper } from "../c_helper.ts";
import { Stop, type Work } from "../case_process.ts";
import {
  type Action,
  define,
  defineCall,
  type Expression,
  type Integer,
  type Result,
  term,
} from "../expression.ts";

/** `getpid` */
export const getpid: () => Result = define({
  type: "int",
  c: "getpid",
  run: ({ sys }) => sys.getpid(),
});

/** `geteuid` */
export const geteuid: () => Result = define({
  type: "int",
  c: "geteuid",
  run: ({ sys }) => sys.geteuid(),
});

/** `getegid` */
export const getegid: () => Result = define({
  type: "int",
  c: "getegid",
  run: ({ sys }) => sys.getegid(),
});

/** The time, in seconds. */
export const now: () => Expression<"long"> = define({
  type: "long",
  c: () => "time(NULL)",
  *run({ sys }): Work<number> {
    const time = { sec: 0 };
    yield* sys.clock_gettime(CLOCK_REALTIME, time);
    return time.sec;
  },
});

/** Sleeps for a millisecond. */
export const nap: () => Action = define({
  type: "void",
  c: () => "nap(1)",
  helper: NAP,
  run: ({ sys }) => sys.sleep(1),
});

/** Waits until a child sleeps in a call. For a semaphore, awaiting `GETNCNT` is surer. */
export const awaitSleep: (child: Integer) => Action = define({
  type: "void",
  c: "await_sleep",
  helper: {
    uses: [NAP],
    withoutLibc: `
/* Nothing tells whether a child sleeps, so it gets half a second to reach its call. */
static void await_sleep(pid_t child) { nap(500); }`,
    source: `
/* Waits until /proc says that a child sleeps. With no /proc, it waits half a second. */
static void await_sleep(pid_t child) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%ld/stat", (long)child);
  for (int naps = 0, limit = 500; naps < limit; naps++, nap(1)) {
    char text[128] = "";
    int file = open(path, O_RDONLY);
    if (file == -1) continue;
    if (read(file, text, sizeof text - 1) > 0) limit = 5000;
    close(file);
    if (strstr(text, ") S ")) return;
  }
}`,
  },
  // Virtual time: this is 100,000 steps, or as long as any other process can run.
  run: ({ sys }) => sys.sleep(10),
});

const IDLE_PATH = "/conform-idle";

/** What `execIdle` starts in a script. */
export const IDLE_PROGRAM: Readonly<Record<string, Script>> = {
  *[IDLE_PATH](sys): Generator<unknown, void, unknown> {
    yield* sys.pause();
  },
};

/** Replaces the program of a child with one that sleeps until it is killed. */
export const execIdle: () => Action = define({
  type: "void",
  c: "exec_idle",
  helper: {
    withoutLibc: `
/* Starts the runner again, with an argument that makes it sleep. */
static void exec_idle(void) {
  execv(program, (char *[]){program, "--idle", NULL});
  skip("cannot exec the runner by its argv[0]");
}`,
    source: `
/* Starts this program again, with an argument that makes it sleep until it is killed. */
static char *program;
static void exec_idle(void) {
  execlp(program, program, "--idle", (char *)NULL);
  skip("cannot exec this program");
}`,
    atStart: `
if (argc > 1 && strcmp(argv[1], "--idle") == 0) {
  is_child = 1;
  return pause();
}
program = argv[0];`,
  },
  run: (process) => process.must("exec_idle()", process.sys.execve(IDLE_PATH)),
});

function identity(name: string, id: number): Result {
  return term("int", name, id, { source: `enum { ${name} = ${id} }; /* a uid, and a gid too */` });
}

/** The user or group that makes an object. */
export const CREATOR: Result = identity("CREATOR", 60001);
/** The user or group that it is given to. */
export const OWNER: Result = identity("OWNER", 60002);
/** A user or group that has nothing to do with it. */
export const STRANGER: Result = identity("STRANGER", 60003);

const NOBODY = 65534;
const NEEDS_ROOT = "needs root";

/** Makes permissions apply: root becomes another user, and any other user stays. */
export const dropRoot: () => Action = define({
  type: "void",
  c: "drop_root",
  helper: {
    source: `
/* Root passes every check, so it becomes another user. */
static void drop_root(void) {
  if (geteuid() == 0 && seteuid(${NOBODY}) == -1) skip("root cannot become another user here");
}`,
  },
  *run(process): Work {
    if ((yield* process.sys.geteuid()) !== 0) return;
    yield* process.must(`seteuid(${NOBODY})`, process.sys.setresuid(-1, NOBODY, -1));
  },
});

/** The C side of `become`. A case that uses it needs root. */
export const BECOME: CHelper = {
  uses: [MUST],
  source: `
/* Changes only the effective ids, so that there is a way back. */
static void become(uid_t uid, gid_t gid) {
  if (getuid() != 0) skip("${NEEDS_ROOT}");
  MUST(seteuid(0));
  if (setegid(gid) == -1 || seteuid(uid) == -1) skip("root cannot become another user here");
}`,
  atEnd: `if (seteuid(getuid()) == -1) printf("# cannot become root again, to clean up\\n");`,
};

/** Takes another effective uid and gid. The case is skipped unless root started it. */
export const become: (uid: Integer, gid: Integer) => Action = define({
  type: "void",
  c: "become",
  helper: BECOME,
  *run(process, uid, gid): Work {
    const { sys } = process;
    if ((yield* sys.getuid()) !== 0) throw new Stop({ verdict: "skip", reason: NEEDS_ROOT });
    yield* process.must("seteuid(0)", sys.setresuid(-1, 0, -1));
    yield* process.must("setegid(gid)", sys.setresgid(-1, gid, -1));
    yield* process.must("seteuid(uid)", sys.setresuid(-1, uid, -1));
  },
});

/** `setgroups`, with one group. */
export const joinGroup: (gid: Integer) => Result = defineCall(
  (gid) => `setgroups(1, (gid_t[]){${gid}})`,
  ({ sys }, gid) => sys.setgroups([gid]),
);
