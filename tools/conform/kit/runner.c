/*
 * Runs conformance cases, each in a process of its own, and prints TAP. Written by
 * kernlet conform export --no-libc. To port it, change port.h and nothing else.
 */

/* What the port lacks leaves some helpers and arguments unused. */
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-parameter"
#pragma GCC diagnostic ignored "-Wunused-variable"

#include "library.h" /* includes port.h */
#include "named.h"
#include "case.h"
#include "calls.h"
#include "cases.h"

#ifndef TIME_LIMIT_SECONDS
#define TIME_LIMIT_SECONDS 30
#endif

enum { TEST_COUNT = sizeof tests / sizeof *tests, CANNOT_RUN = 2 };

static const char USAGE[] =
    "usage: conform [-l] [-v] [NAME]... [-x NAME]...\n"
    "  NAME     run this case; or, if none is so named, those whose name holds the text\n"
    "  -x NAME  leave those out\n"
    "  -l       list the cases, and run nothing\n"
    "  -v       print the line of each step before it is taken\n";

static void bail_out(const char *why) {
  printf("Bail out! %s\n", why);
  _exit(CANNOT_RUN);
}

static pid_t must_fork(void) {
  pid_t pid = fork();
  if (pid == -1) bail_out("fork failed");
  return pid;
}

/* ---- Hangs ---- */

static int has_watchdog;

/* Sleeps until the time limit, unless it is killed first, and exits. */
static void idle(void) {
#ifdef sys_sleep_ms
  sleep_ms(TIME_LIMIT_SECONDS * 1000L);
#endif
  _exit(0);
}

static pid_t start_watchdog(void) {
  pid_t pid = must_fork();
  if (pid == 0) idle();
  return pid;
}

/* A watchdog needs a sleep that works, and a kill that ends a sleeper. */
static int watchdog_works(void) {
#if defined sys_sleep_ms && defined sys_kill && defined SIGKILL
  int status = 0;
  pid_t pid = sleep_ms(1) == -1 ? -1 : start_watchdog();
  return pid != -1 && end_process(pid) && waitpid(pid, &status, 0) == pid && WIFSIGNALED(status);
#else
  return 0;
#endif
}

/* ---- The notes of a case ---- */

#if defined sys_pipe && defined sys_read && defined sys_close
static int notes_from_case;

static void open_notes(void) {
  int ends[2] = {-1, -1};
  if (sys_pipe(ends) < 0) return;
  notes_from_case = ends[0];
  notes_to_runner = ends[1];
}

/* Takes over the case's chores, and says whether a child skipped. */
static int read_notes(void) {
  struct note note = {.kind = LAST_NOTE};
  int child_skipped = 0;
  if (notes_to_runner == -1) return 0;
  /* A stray child may hold the pipe open, so its end may never come. */
  send_note(note);
  while (sys_read(notes_from_case, &note, sizeof note) == sizeof note && note.kind != LAST_NOTE) {
    take_note(note);
    child_skipped |= note.kind == CHILD_SKIPPED;
  }
  sys_close(notes_from_case);
  sys_close(notes_to_runner);
  notes_to_runner = -1;
  return child_skipped;
}
#else
static void open_notes(void) {}
static int read_notes(void) { return 0; }
#endif

/* ---- One case ---- */

/* Waits for the case or its watchdog, kills the other, and says whether the case ended in time. */
static int ends_in_time(pid_t pid, pid_t watchdog, int *status) {
  pid_t first;
  /* Those that were killed earlier turn up here. To wait for one that cannot die would hang. */
  do first = sys_wait(status);
  while (first > 0 && first != pid && first != watchdog);
  if (first <= 0) bail_out("wait failed");
  if (watchdog) end_process(first == pid ? watchdog : pid);
  return first == pid;
}

static enum verdict run_current(void) {
  pid_t watchdog = has_watchdog ? start_watchdog() : 0, pid;
  int status = 0, in_time, code, child_skipped, has_verdict;
  if (!has_watchdog || is_verbose) printf("# starting %s\n", current->name);
  open_notes();
  pid = must_fork();
  if (pid == 0) {
    is_runner = 0;
    is_testing = 1;
    current->run();
    finish(CASE_PASSED, NULL);
  }
  in_time = ends_in_time(pid, watchdog, &status);
  code = WEXITSTATUS(status);
  has_verdict = in_time && !WIFSIGNALED(status) && code >= CASE_PASSED && code <= CASE_UNLIKE_POSIX;
  child_skipped = read_notes();
  if (has_verdict) chore_count = 0;
  else clean_up();

  if (has_verdict && code != CASE_FAILED) {
    if (code == CASE_PASSED) print_result("ok", "", "");
    return code;
  }
  /* The parent may have waited in vain for what that child was to do. */
  if (child_skipped) {
    print_result("ok", " # SKIP ", "a child lacks something that it needs");
    return CASE_SKIPPED;
  }
  if (!has_verdict) {
    printf("# expected: the case runs to its end; -v shows how far it gets\n");
    if (!in_time) printf("# actual:   still running after %d seconds\n", TIME_LIMIT_SECONDS);
    else if (WIFSIGNALED(status)) printf("# actual:   killed by signal %d\n", WTERMSIG(status));
    else printf("# actual:   exit status %d\n", code);
  }
  print_result("not ok", "", "");
  return CASE_FAILED;
}

/* ---- All cases ---- */

enum { NAMED = 1, LEFT_OUT = 2 };
static char marks[TEST_COUNT];

static void mark(const char *name, int how) {
  int found = 0;
  for (int i = 0; i < TEST_COUNT; i++)
    if (equals(tests[i].name, name)) {
      marks[i] |= how;
      return;
    }
  for (int i = 0; i < TEST_COUNT; i++)
    if (contains(tests[i].name, name)) found = marks[i] |= how;
  if (found) return;
  printf("conform: no case has \"%s\" in its name; -l lists them\n", name);
  _exit(CANNOT_RUN);
}

/* Every verdict travels as an exit status, so none can be trusted unless this works. */
static void check_port(void) {
  int status = 0;
  pid_t pid = must_fork();
  if (pid == 0) _exit(CASE_PASSED);
  if (waitpid(pid, &status, 0) != pid || WIFSIGNALED(status) || WEXITSTATUS(status) != CASE_PASSED)
    bail_out("wait does not give a child's pid and exit status; see part 2 of port.h");
#if defined sys_setrlimit && defined RLIMIT_CORE
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
#endif
  has_watchdog = watchdog_works();
  if (!has_watchdog) printf("# without sleep_ms and kill, a case that hangs stops the run\n");
}

int main(int argc, char **argv) {
  int lists = 0, wanted = 0, total = 0, passed = 0, failed = 0, skipped = 0, unlike = 0;
  program = argc > 0 ? argv[0] : "conform";
  for (int i = 1; i < argc; i++) {
    if (equals(argv[i], "--idle")) idle(); /* what exec_idle() starts */
    else if (equals(argv[i], "-l")) lists = 1;
    else if (equals(argv[i], "-v")) is_verbose = 1;
    else if (equals(argv[i], "-x") && i + 1 < argc) mark(argv[++i], LEFT_OUT);
    else if (argv[i][0] != '-') mark(argv[i], wanted = NAMED);
    else {
      printf("%s", USAGE);
      _exit(CANNOT_RUN);
    }
  }
  for (int i = 0; i < TEST_COUNT; i++) {
    total += marks[i] == wanted;
    if (lists && marks[i] == wanted) printf("%s: %s\n", tests[i].name, tests[i].rule);
  }
  if (lists) _exit(0);

  printf("1..%d\n", total);
  check_port();
  for (int i = 0; i < TEST_COUNT; i++) {
    if (marks[i] != wanted) continue;
    current = &tests[i];
    current_number++;
    switch (run_current()) {
      case CASE_PASSED: passed++; break;
      case CASE_FAILED: failed++; break;
      case CASE_SKIPPED: skipped++; break;
      case CASE_UNLIKE_POSIX: unlike++; break;
    }
  }
  printf("# %d passed, %d failed, %d skipped", passed, failed, skipped);
  printf(unlike ? ", %d where Linux differs from POSIX\n" : "\n", unlike);
  _exit(failed > 0);
  return 0;
}
