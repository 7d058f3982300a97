// The C side of the steps in `steps.ts`. A program carries those that it uses. A macro's
// own variables end in an underscore, so that they hide none of a case's.

import type { CHelper } from "./c_helper.ts";

/** How a program ends. It stands on `RULE` and `clean_up`, which each program has its own of. */
export const VERDICTS: CHelper = {
  source: `
enum { PASSED = 0, FAILED = 1, SKIPPED = 77, TIME_LIMIT_SECONDS = 30 };
static int is_child;

/* Only the first process gives the verdict. A child tells it by its exit status. */
static void finish(int status, const char *verdict, const char *directive, const char *why) {
  if (!is_child) {
    clean_up();
    printf("%s 1 - %s%s%s\\n", verdict, RULE, directive, why);
  }
  fflush(stdout);
  _exit(status == SKIPPED && !is_child ? PASSED : status);
}

static void skip(const char *why) { finish(SKIPPED, "ok", " # SKIP ", why); }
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
    int error_ = errno; \\
    char text_[160]; \\
    if (got_ relation wanted_ && got_ != -1) break; \\
    snprintf(text_, sizeof text_, wanted_ > 0xffff ? "%s %s (%#lx)" : "%s %s (%ld)", \\
             #relation, #expected, wanted_); \\
    reject(__LINE__, #actual, text_, got_, error_); \\
  } while (0)`,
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

/** A call that has to fail, and that Linux is known to answer otherwise. */
export const EXPECT_ERROR_UNLIKE_LINUX: CHelper = {
  uses: [REJECT],
  source: `
#ifdef __linux__
#define ON_LINUX 1
#else
#define ON_LINUX 0
#endif

/* Linux's own answer, and no other, is a TODO there. POSIX's answer passes everywhere. */
enum { SUCCESS = 0 };
#define EXPECT_ERROR_UNLIKE_LINUX(call, wanted, linux_answer) do { \\
    long got_ = (long)(call); \\
    int error_ = got_ == -1 ? errno : SUCCESS; \\
    if (ON_LINUX && error_ == (linux_answer)) \\
      finish(PASSED, "not ok", " # TODO ", "Linux answers " #linux_answer ", not " #wanted); \\
    if (error_ != (wanted)) reject(__LINE__, #call, "-1 with " #wanted, got_, error_); \\
  } while (0)`,
};

/** A millisecond's sleep. */
export const NAP: CHelper = {
  source: `
static void nap(void) {
  struct timespec millisecond = {.tv_nsec = 1000000};
  nanosleep(&millisecond, NULL);
}`,
};

/** A comparison that another process is about to make true. */
export const AWAIT: CHelper = {
  uses: [EXPECT, NAP],
  source: `
/* Gives another process five seconds to bring a value about. */
#define AWAIT(actual, expected) do { \\
    for (int naps_ = 0; naps_ < 5000 && (long)(actual) != (long)(expected); naps_++) nap(); \\
    EXPECT(actual, ==, expected); \\
  } while (0)`,
};

/** Starts a child that does not outlive the case. */
export const SPAWN: CHelper = {
  uses: [MUST],
  source: `
static pid_t children[64];
static int child_count;

/* fork(), for a child that dies plainly of a fault, and leaves no core file. */
static pid_t spawn(void) {
  struct rlimit none = {0, 0};
  pid_t pid = MUST(fork());
  if (pid > 0) return children[child_count++] = pid;
  is_child = 1;
  child_count = 0;
  setrlimit(RLIMIT_CORE, &none);
  signal(SIGSEGV, SIG_DFL);
  signal(SIGBUS, SIG_DFL);
  alarm(TIME_LIMIT_SECONDS);
  return 0;
}

static void end_children(void) {
  while (child_count > 0) {
    pid_t pid = children[--child_count];
    if (pid > 0 && kill(pid, SIGKILL) == 0) waitpid(pid, NULL, 0);
  }
}`,
  atEnd: "end_children();",
};

/** Waits for a child, and checks how it ended. */
export const EXPECT_END: CHelper = {
  uses: [SPAWN],
  source: `
/* Waits for a child, which must exit with status 0, or die of the given signal. */
enum { EXITS = 0 };
#define EXPECT_END(child, how) expect_end(__LINE__, "the end of " #child, child, how, #how)
static void expect_end(int line, const char *step, pid_t child, int how, const char *how_name) {
  int status, killed;
  MUST(waitpid(child, &status, 0));
  for (int i = 0; i < child_count; i++)
    if (children[i] == child) children[i] = 0;
  killed = WIFSIGNALED(status);
  if (killed ? WTERMSIG(status) == how : how == EXITS && WEXITSTATUS(status) == PASSED) return;
  if (!killed && WEXITSTATUS(status) == SKIPPED) skip("a child lacks something that it needs");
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
