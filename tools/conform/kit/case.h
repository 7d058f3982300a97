/* What a running case stands on: its verdict, its children, and the undoing of what it made. */

/* The exit statuses of a case's children. */
enum { PASSED = 0, FAILED = 1, SKIPPED = 77 };
/* Those of its first process. None is 0, so that no slip of a kernel's looks like a pass. */
enum verdict { CASE_PASSED = 100, CASE_FAILED, CASE_SKIPPED, CASE_UNLIKE_POSIX };

/* The most chores, and the most children, that a case may have. */
enum { MAX_KEPT = 64 };

struct test { const char *name, *rule; void (*run)(void); };

static const struct test *current;
static int current_number, is_verbose;
/* Which process this is, and whether it is taking a case's steps. */
static int is_runner = 1, is_child, is_testing;
static char *program;

/* Stands before each statement of a case, so that -v can show where it crashes or hangs. */
#define STEP show_step(__LINE__)
static void show_step(int line) {
  if (is_verbose) printf("# at line %d of cases.h\n", line);
}

static void print_result(const char *result, const char *directive, const char *why) {
  printf("%s %d - %s: %s%s%s\n", result, current_number, current->name, current->rule, directive,
         why);
}

/* ---- Cleaning up ---- */

/*
 * A case lists what must be undone, and undoes it as it ends. One that is killed cannot, so each
 * change to the list also goes down a pipe to the runner, which has the same functions.
 */
struct chore { void (*undo)(long); long value; };
struct note { enum { ADD_CHORE, DROP_CHORE, CHILD_SKIPPED, LAST_NOTE } kind; struct chore chore; };

static struct chore chores[MAX_KEPT];
static int chore_count, notes_to_runner = -1;

static void take_note(struct note note) {
  if (note.kind == ADD_CHORE) chores[chore_count++] = note.chore;
  for (int i = 0; note.kind == DROP_CHORE && i < chore_count; i++)
    if (chores[i].undo == note.chore.undo && chores[i].value == note.chore.value)
      chores[i].undo = NULL;
}

static void send_note(struct note note) {
  take_note(note);
  if (notes_to_runner != -1) sys_write(notes_to_runner, &note, sizeof note);
}

static void at_end(void (*undo)(long), long value) {
  send_note((struct note){ADD_CHORE, {undo, value}});
}

static void call_off(void (*undo)(long), long value) {
  send_note((struct note){DROP_CHORE, {undo, value}});
}

static void clean_up(void) {
#if defined sys_seteuid && defined sys_getuid
  sys_seteuid(sys_getuid());
#endif
  while (chore_count > 0) {
    struct chore chore = chores[--chore_count];
    if (chore.undo) chore.undo(chore.value);
  }
}

/* ---- Verdicts ---- */

/* The runner prints a pass or a failure. The other verdicts have a reason, which it cannot know. */
static void finish(enum verdict verdict, const char *why) {
  is_testing = 0;
  if (is_child && verdict == CASE_SKIPPED) {
    printf("# in a child: %s\n", why);
    send_note((struct note){.kind = CHILD_SKIPPED});
  }
  if (is_child) _exit(verdict == CASE_SKIPPED ? SKIPPED : FAILED);
  clean_up();
  if (verdict == CASE_SKIPPED) print_result("ok", " # SKIP ", why);
  if (verdict == CASE_UNLIKE_POSIX) print_result("not ok", " # TODO ", why);
  _exit(verdict);
}

static void fail(void) { finish(CASE_FAILED, NULL); }
static void skip(const char *why) { finish(CASE_SKIPPED, why); }
static void unlike_posix(const char *why) { finish(CASE_UNLIKE_POSIX, why); }

/* Turns the result of a sys_ macro into C's: -1 and errno for a failure. */
static long result_of(const char *call, long result) {
  static char why[64];
  if (!is_error(result)) return result;
  errno = -result;
  if (is_testing && errno == ENOSYS) {
    snprintf(why, sizeof why, "%s gives ENOSYS", call);
    skip(why);
  }
  return -1;
}

/* ---- Children ---- */

/* The port has only wait(), so the ends of other children are kept until they are asked for. */
static struct { pid_t pid; int status; } ended[MAX_KEPT];
static int ended_count;

static pid_t waitpid(pid_t pid, int *status, int options) {
  for (int i = 0; i < MAX_KEPT; i++) {
    if (i == ended_count) {
      ended[i].pid = result_of("wait", sys_wait(&ended[i].status));
      if (ended[i].pid == -1) return -1;
      ended_count++;
    }
    if (ended[i].pid != pid) continue;
    *status = ended[i].status;
    ended[i] = ended[--ended_count];
    return pid;
  }
  return -1;
}

/* Kills a process if the port can, and says whether it did. */
static int end_process(pid_t pid) {
#if defined sys_kill && defined SIGKILL
  return sys_kill(pid, SIGKILL) == 0;
#else
  return 0;
#endif
}

static void end_child(long pid) {
  int status;
  for (int i = 0; i < ended_count; i++)
    if (ended[i].pid == pid) return;
  if (end_process(pid) && !is_runner) waitpid(pid, &status, 0);
}

static void start_as_child(void) {
  is_child = 1;
  chore_count = ended_count = 0;
}
