// What `execve` passes on, and the calls that name a process or a thread.

#include "parts.h"

#define SELF "/proc/self/exe"

static void any_bytes(void) {
  char *arguments[] = {"", "show", "\xff", "\xc3\xa9\xc3", "\xed\xb2\x80", "\xef\xbf\xbd\xf0\x9f\x98", NULL};
  execve(SELF, arguments, (char *[]){"\x80=\xc0\xaf", "no equals sign", NULL});
}

// Tries an exec in a child, with `total` bytes in all that counts against ARG_MAX.
static int exec_of(long total, long each) {
  static char text[131073], *arguments[4096] = {"", "quit"};
  pid_t child = fork();
  if (child != 0) return status_of(child, 0) >> 8;
  memset(text, 'x', sizeof text - 1);
  total -= sizeof SELF + sizeof "" + sizeof "quit" + 2 * sizeof(char *);
  for (char **next = arguments + 2; total > 0; next++) {
    long length = total - sizeof(char *) < each ? total - sizeof(char *) : each;
    *next = text + sizeof text - length;
    total -= length + sizeof(char *);
  }
  execve(SELF, arguments, NULL);
  exit(errno);
}

static void argument_limits(void) {
  for (long *stack = (long[]){8 << 20, 1 << 20, 0}; *stack; stack++) {
    setrlimit(RLIMIT_STACK, &(struct rlimit){*stack, *stack});
    SHOW(sysconf(_SC_ARG_MAX));
    SHOW(exec_of(sysconf(_SC_ARG_MAX), 100000));
    SHOW(exec_of(sysconf(_SC_ARG_MAX) + 1, 100000));
  }
  SHOW(exec_of(200000, 131072));
  SHOW(exec_of(200000, 131073));
}

static void nameless_program(void) {
  char path[] = "/tmp/copyXXXXXX", block[4096];
  int from = open(SELF, O_RDONLY), to = mkstemp(path);
  for (long length; (length = read(from, block, sizeof block)) > 0;) write(to, block, length);
  fchmod(to, 0700), close(to);
  execl(path, path, "unlink", NULL);
}

static void own_links(void) {
  struct stat state;
  char text[32] = "";
  SHOW(open(SELF, O_RDONLY | O_NOFOLLOW));
  SHOW(lstat(SELF, &state) ?: S_ISLNK(state.st_mode));
  SHOW(stat(SELF, &state) ?: S_ISREG(state.st_mode));
  SHOW(readlink("/proc/self", text, sizeof text) > 0 && atoi(text) == getpid());
}

static clockid_t cpu_clock(pid_t id, int of_thread) { return ~id * 8 | of_thread * 4 | 2; }

static long reading(clockid_t clock) {
  struct timespec time;
  return clock_gettime(clock, &time) ?: time.tv_sec * 1000000000L + time.tv_nsec;
}

static void cpu_clocks(void) {
  start_blocked(idle, NULL);
  pid_t child = fork();
  if (child == 0) idle(NULL);
  await_sleep(child);
  long asleep = reading(cpu_clock(sleeper, 1));
  while (reading(cpu_clock(0, 1)) < asleep + 1000000);
  SHOW(reading(cpu_clock(sleeper, 1)) < reading(cpu_clock(gettid(), 1)));
  long own = reading(CLOCK_THREAD_CPUTIME_ID);
  SHOW(reading(cpu_clock(getpid(), 0)) >= own + asleep);
  SHOW(reading(cpu_clock(child, 0)) >= 0);
  SHOW(reading(cpu_clock(child, 1)));
  SHOW(reading(cpu_clock(sleeper, 0)));
  SHOW(reading(cpu_clock(0, 0) | 3));
  kill(child, SIGKILL), wait(NULL);
  SHOW(clock_getcpuclockid(child, &(clockid_t){0}));
  SHOW(reading(CLOCK_TAI) / 1000000000 >= time(NULL) - 1);
}

static void *spin(void *unused) {
  for (;;);
}

static _Atomic int in_leader, elsewhere;
static void sample(int signal) { gettid() == getpid() ? in_leader++ : elsewhere++; }

static void cpu_timers(void) {
  struct timespec pause = {0, 2000000};
  clockid_t spinner;
  pthread_getcpuclockid(start(spin, NULL), &spinner);
  SHOW(clock_nanosleep(CLOCK_PROCESS_CPUTIME_ID, 0, &pause, NULL));
  SHOW(clock_nanosleep(spinner, TIMER_ABSTIME, &(struct timespec){0, 5000000}, NULL));
  SHOW(reading(spinner) >= 5000000);
  SHOW(clock_nanosleep(cpu_clock(gettid(), 1), 0, &pause, NULL));
  signal(SIGPROF, sample);
  setitimer(ITIMER_PROF, &(struct itimerval){{0, 2000}, {0, 2000}}, NULL);
  while (in_leader + elsewhere < 7) usleep(10000);
  SHOW(elsewhere > in_leader);
}

static void time_of_a_child(void) {
  sigset_t set = {0};
  siginfo_t info;
  sigaddset(&set, SIGCHLD), sigprocmask(SIG_BLOCK, &set, NULL);
  if (fork() == 0) setitimer(ITIMER_VIRTUAL, &(struct itimerval){{0}, {0, 21000}}, NULL), spin(NULL);
  SHOW(sigwaitinfo(&set, &info) && info.si_utime > 0);
}

static void thread_ids(void) {
  start_blocked(idle, NULL);
  struct rlimit limit = {99, 99};
  SHOW(getpgid(sleeper) == getpgid(0));
  SHOW(getsid(sleeper) == getsid(0));
  SHOW(setpgid(sleeper, 0));
  SHOW(prlimit(sleeper, RLIMIT_NOFILE, &limit, NULL) ?: sysconf(_SC_OPEN_MAX));
  SHOW(setrlimit(RLIMIT_NOFILE, &(struct rlimit){99, RLIM_INFINITY}));
  SHOW(sched_getaffinity(sleeper, sizeof(cpu_set_t), &(cpu_set_t){0}));
  SHOW(kill(sleeper, 0));
  SHOW(waitpid(sleeper, NULL, __WALL));
  SHOW(getpgid(1) >= 0 && getsid(1) >= 0);
}

static void *fork_and_idle(void *unused) {
  if (fork() == 0) _exit(3);
  return idle(NULL);
}

static void whose_child(void) {
  int status;
  start_blocked(fork_and_idle, NULL);
  SHOW(waitpid(INT_MIN, NULL, 0));
  SHOW(waitpid(-1, NULL, __WNOTHREAD));
  SHOW(waitpid(-1, NULL, __WCLONE));
  while (waitpid(-1, &status, __WCLONE | __WALL) < 0) usleep(1000);
  SHOW(status);
}

int main(int argc, char **argv) {
  if (argc == 1) {
    RUN(PART(any_bytes), PART(argument_limits), PART(nameless_program), PART(own_links),
        PART(cpu_clocks), PART(cpu_timers), PART(time_of_a_child),
        PART(thread_ids), PART(whose_child));
  } else if (strcmp(argv[1], "show") == 0) {
    for (char **text = argv; *text || text == argv + argc; text++, puts("")) {
      for (char *byte = *text; byte && *byte; byte++) printf("%02x", *byte & 0xff);
    }
  } else if (strcmp(argv[1], "unlink") == 0) {
    char path[64] = "";
    unlink(argv[0]);
    readlink(SELF, path, sizeof path - 1);
    puts(path + strlen(argv[0])), fflush(stdout);
    execl(SELF, "", "quit", NULL);
    return errno;
  }
}
