// The C side of the steps in `steps.ts`. A program carries those that it uses. A macro's
// own variables end in an underscore, so that they hide none of a case's. The kit without libc
// shares the checks, and has the verdicts and the chores in `kit/case.h`.

import type { CHelper } from "./c_helper.ts";

const CHILD_SKIPPED = "a child lacks something that it needs";

/** How a program ends. It stands on `RULE` and `clean_up`, which each program has its own of. */
export const VERDICTS: CHelper = {
  withoutLibc: "",
  source: `
enum { PASSED = 0, FAILED = 1, SKIPPED = 77, TIME_LIMIT_SECONDS = 30 };
static int is_child, child_skipped;

/* Only the first process gives the verdict. A child tells it by its exit status. */
static void finish(int status, const char *verdict, const char *directive, const char *why) {
  if (!is_child) {
    clean_up();
    /* This process may have waited in vain for what that child was to do. */
    if (status == FAILED && child_skipped)
      status = SKIPPED, verdict = "ok", directive = " # SKIP ", why = "${CHILD_SKIPPED}";
    printf("%s 1 - %s%s%s\\n", verdict, RULE, directive, why);
  } else if (status == SKIPPED) printf("# in a child: %s\\n", why);
  fflush(stdout);
  _exit(status == SKIPPED && !is_child ? PASSED : status);
}

#define skip(why) finish(SKIPPED, "ok", " # SKIP ", why)
#define unlike_posix(why) finish(PASSED, "not ok", " # TODO ", why)
static void fail(void) { finish(FAILED, "not ok", "", ""); }

static void give_up(int number) {
  printf("# expected: the case runs to its end\\n");
  printf("# actual:   signal %d%s\\n", number, number == SIGALRM ? ", at the time limit" : "");
  fail();
}`,
  atStart: `
signal(SIGSEGV, give_up);
signal(SIGBUS, give_up);
signal(SIGINT, give_up);
signal(SIGTERM, give_up);
signal(SIGALRM, give_up);
signal(SIGPIPE, SIG_IGN);
alarm(TIME_LIMIT_SECONDS);`,
};

/** The list of what a case must undo. */
export const AT_END: CHelper = {
  withoutLibc: "",
  source: `
/* What must be undone, however the case ends. */
static struct { void (*undo)(long); long value; } chores[64];
static int chore_count;

static void at_end(void (*undo)(long), long value) {
  chores[chore_count].undo = undo;
  chores[chore_count].value = value;
  chore_count++;
}

static void do_chores(void) {
  while (chore_count > 0) {
    int last = --chore_count;
    if (chores[last].undo) chores[last].undo(chores[last].value);
  }
}`,
};

/** Shows a result that is not the expected one. */
const REJECT: CHelper = {
  uses: [VERDICTS],
  source: `
/* Fails the case over a result, or skips it if the kernel lacks the call. */
static void reject(int line, const char *step, const char *expected, long result, int error) {
  if (result == -1 && error == ENOSYS) skip("the kernel lacks a call (ENOSYS)");
  printf("# line %d: %s\\n# expected: %s\\n", line, step, expected);
  if (result == -1 && error) printf("# actual:   -1 with errno %d (%s)\\n", error, strerror(error));
  else printf(result > 0xffff ? "# actual:   %#lx\\n" : "# actual:   %ld\\n", result);
  fail();
}`,
};

/** A call that has to succeed. */
export const MUST: CHelper = {
  uses: [REJECT],
  source: `
#define MUST(call) must(__LINE__, #call, (long)(call))
static long must(int line, const char *step, long result) {
  if (result == -1) reject(line, step, "success", result, errno);
  return result;
}`,
};

/** A comparison. */
export const EXPECT: CHelper = {
  uses: [REJECT],
  source: `
#define EXPECT(actual, relation, expected) do { \\
    long wanted_ = (long)(expected), got_ = (errno = 0, (long)(actual)); \\
    if (!(got_ relation wanted_) || got_ == -1) \\
      reject_value(__LINE__, #actual, #relation " " #expected, wanted_, got_); \\
  } while (0)
static void reject_value(int line, const char *step, const char *expected, long wanted, long got) {
  int error = errno;
  char text[160];
  snprintf(text, sizeof text, wanted > 0xffff ? "%s (%#lx)" : "%s (%ld)", expected, wanted);
  reject(line, step, text, got, error);
}`,
};

/** A call that has to fail. */
export const EXPECT_ERROR: CHelper = {
  uses: [REJECT],
  source: `
#define EXPECT_ERROR(call, wanted) do { \\
    long got_ = (errno = 0, (long)(call)); \\
    if (got_ != -1 || errno != (wanted)) \\
      reject(__LINE__, #call, "-1 with " #wanted, got_, errno); \\
  } while (0)`,
};

const ON_LINUX: CHelper = {
  withoutLibc: "",
  source: `
#ifdef __linux__
#define ON_LINUX 1
#else
#define ON_LINUX 0
#endif`,
};

/** A call that has to fail, and that Linux is known to answer otherwise. */
export const EXPECT_ERROR_UNLIKE_LINUX: CHelper = {
  uses: [REJECT, ON_LINUX],
  source: `
/* Linux's own answer, and no other, is a TODO there. POSIX's answer passes everywhere. */
enum { SUCCESS = 0 };
#define EXPECT_ERROR_UNLIKE_LINUX(call, wanted, linux_answer) do { \\
    long got_ = (long)(call); \\
    int error_ = got_ == -1 ? errno : SUCCESS; \\
    if (ON_LINUX && error_ == (linux_answer)) \\
      unlike_posix("Linux answers " #linux_answer ", not " #wanted); \\
    if (error_ != (wanted)) reject(__LINE__, #call, "-1 with " #wanted, got_, error_); \\
  } while (0)`,
};

/** A sleep of less than a second. */
export const NAP: CHelper = {
  withoutLibc: "static void nap(long milliseconds) { sleep_ms(milliseconds); }",
  source: `
static void nap(long milliseconds) {
  struct timespec duration = {.tv_nsec = milliseconds * 1000000};
  nanosleep(&duration, NULL);
}`,
};

/** A comparison that another process is about to make true. */
export const AWAIT: CHelper = {
  uses: [EXPECT, NAP],
  source: `
/* Gives another process five seconds to bring a value about. Few naps suit a coarse clock. */
#define AWAIT(actual, expected) do { \\
    for (int naps_ = 1; naps_ <= 100 && (long)(actual) != (long)(expected); naps_++) nap(naps_); \\
    EXPECT(actual, ==, expected); \\
  } while (0)`,
};

const CHILDREN: CHelper = {
  uses: [AT_END],
  withoutLibc: "",
  source: `
/* A child dies plainly of a fault, and leaves no core file. */
static void start_as_child(void) {
  struct rlimit none = {0, 0};
  is_child = 1;
  chore_count = 0;
  setrlimit(RLIMIT_CORE, &none);
  signal(SIGSEGV, SIG_DFL);
  signal(SIGBUS, SIG_DFL);
  alarm(TIME_LIMIT_SECONDS);
}

static void end_child(long pid) {
  int status = 0;
  if (kill(pid, SIGKILL) == 0) waitpid(pid, &status, 0);
  if (WIFEXITED(status) && WEXITSTATUS(status) == SKIPPED) child_skipped = 1;
}`,
};

/** Starts a child that does not outlive the case. */
export const SPAWN: CHelper = {
  uses: [MUST, CHILDREN],
  source: `
static pid_t spawn(void) {
  pid_t pid = MUST(fork());
  if (pid > 0) at_end(end_child, pid);
  else start_as_child();
  return pid;
}`,
};

const CALL_OFF: CHelper = {
  uses: [AT_END],
  withoutLibc: "",
  source: `
static void call_off(void (*undo)(long), long value) {
  for (int i = 0; i < chore_count; i++)
    if (chores[i].undo == undo && chores[i].value == value) chores[i].undo = NULL;
}`,
};

/** Waits for a child, and checks how it ended. */
export const EXPECT_END: CHelper = {
  uses: [SPAWN, CALL_OFF],
  source: `
/* Waits for a child, which must exit with status 0, or die of the given signal. */
enum { EXITS = 0 };
#define EXPECT_END(child, how) expect_end(__LINE__, "the end of " #child, child, how, #how)
static void expect_end(int line, const char *step, pid_t child, int how, const char *how_name) {
  int status = 0, killed;
  MUST(waitpid(child, &status, 0));
  call_off(end_child, child);
  killed = WIFSIGNALED(status);
  if (killed ? WTERMSIG(status) == how : how == EXITS && WEXITSTATUS(status) == PASSED) return;
  if (!killed && WEXITSTATUS(status) == SKIPPED) skip("${CHILD_SKIPPED}");
  printf("# line %d: %s\\n", line, step);
  printf("# expected: %s %s\\n", how ? "killed by" : "exit status", how ? how_name : "0");
  if (killed) printf("# actual:   killed by signal %d\\n", WTERMSIG(status));
  else printf("# actual:   exit status %d\\n", WEXITSTATUS(status));
  fail();
}`,
};

/** An access that has to kill. */
export const EXPECT_FAULT: CHelper = {
  uses: [EXPECT_END],
  source: `
/* Makes an access in a child, which must die of it. */
#define EXPECT_FAULT(access, number) do { \\
    pid_t victim_ = spawn(); \\
    if (victim_ == 0) { access; _exit(PASSED); } \\
    expect_end(__LINE__, #access, victim_, number, #number); \\
  } while (0)`,
};
