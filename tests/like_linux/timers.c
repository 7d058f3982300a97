// POSIX timers, prctl and clone, as programs use them through the C library.

#include "parts.h"

#include <sched.h>
#include <sys/prctl.h>

static sem_t ticks;
static void *volatile tick_value;

static void tick(union sigval value) {
  tick_value = value.sival_ptr;
  sem_post(&ticks);
}

static void timer_with_threads(void) {
  struct sigevent event = {.sigev_notify = SIGEV_THREAD, .sigev_notify_function = tick};
  event.sigev_value.sival_ptr = &ticks;
  timer_t timer;
  sem_init(&ticks, 0, 0);
  SHOW(timer_create(CLOCK_MONOTONIC, &event, &timer));
  SHOW(timer_settime(timer, 0, &(struct itimerspec){{0, 2000000}, {0, 2000000}}, NULL));
  for (int count = 0; count < 5; count++) sem_wait(&ticks);
  SHOW(tick_value == &ticks);
  SHOW(timer_delete(timer));
}

static volatile pid_t interrupted;

static void note_thread(int signal) {
  interrupted = gettid();
}

// As a profiler does: a thread's own CPU clock interrupts that thread.
static void *profiled(void *unused) {
  struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGPROF};
  event._sigev_un._tid = gettid();
  static timer_t timer;
  timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &timer);
  timer_settime(timer, 0, &(struct itimerspec){.it_value.tv_nsec = 1000000}, NULL);
  while (!interrupted) {}
  SHOW(interrupted == gettid());
  return NULL;
}

static void profiler(void) {
  signal(SIGPROF, note_thread);
  join(start(profiled, NULL));
}

static void show_name(pthread_t thread) {
  char name[16];
  errno = pthread_getname_np(thread, name, sizeof name);
  puts(errno ? strerrorname_np(errno) : name);
}

static void thread_names(void) {
  pthread_setname_np(pthread_self(), "first");
  pthread_t other = start(idle, NULL);
  show_name(other);
  SHOW(pthread_setname_np(other, "second"));
  show_name(other);
  show_name(pthread_self());
}

static void *fork_and_leave(void *unused) {
  int ready[2];
  pipe(ready);
  pid_t child = fork();
  if (child == 0) prctl(PR_SET_PDEATHSIG, SIGUSR1), write(ready[1], "", 1), idle(NULL);
  read(ready[0], &(char){0}, 1);
  return (void *)(long)child;
}

// The signal comes when the thread that forked ends, although its process lives on.
static void parent_is_a_thread(void) {
  SHOW(status_of(join(start(fork_and_leave, NULL)), 0));
}

static char stack[65536] __attribute__((aligned(16)));
static int pipe_ends[2];

static int close_writer(void *unused) {
  return close(pipe_ends[1]);
}

static int exec_nothing(void *unused) {
  return execl("/proc/self/exe", "", "quit", NULL);
}

static int lock_all(void *file) {
  return lockf((long)file, F_TLOCK, 0) ? errno : 0;
}

static int status_of_clone(int (*body)(void *), int flags, long argument) {
  return status_of(clone(body, stack + sizeof stack, flags, (void *)argument), __WALL);
}

static void shared_descriptors(void) {
  pipe2(pipe_ends, O_CLOEXEC);
  // An exec gives the child descriptors of its own before it closes any.
  SHOW(status_of_clone(exec_nothing, CLONE_FILES | SIGCHLD, 0));
  SHOW(status_of_clone(close_writer, SIGCHLD, 0));
  SHOW(fcntl(pipe_ends[1], F_GETFD));
  SHOW(status_of_clone(close_writer, CLONE_FILES, 0));
  SHOW(fcntl(pipe_ends[1], F_GETFD));
  // Record locks belong to whoever shares the descriptors.
  int file = fileno(tmpfile());
  SHOW(lockf(file, F_TLOCK, 0));
  SHOW(status_of_clone(lock_all, SIGCHLD, file));
  SHOW(status_of_clone(lock_all, CLONE_FILES | SIGCHLD, file));
}

static volatile int has_run;

static int set_flag(void *unused) {
  return has_run = 1;
}

// Go's runtime makes its threads so, and older versions did without `CLONE_SYSVSEM`.
static void bare_threads(void) {
  const int shared = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD;
  for (int *more = (int[]){CLONE_SYSVSEM, 0, -1}; *more != -1; more++) {
    static volatile int tid;
    tid = 1, has_run = 0;
    int flags = shared | *more | CLONE_CHILD_CLEARTID;
    if (clone(set_flag, stack + sizeof stack, flags, NULL, NULL, NULL, &tid) == -1) exit(1);
    while (tid) syscall(SYS_futex, &tid, FUTEX_WAIT, 1, NULL);
    SHOW(has_run);
  }
}

static void no_time_at_all(void) {
  setrlimit(RLIMIT_CPU, &(struct rlimit){0, 1});
  for (;;) {}
}

int main(int argc, char **argv) {
  if (argc > 1) return 0;
  RUN(PART(timer_with_threads), PART(profiler), PART(thread_names), PART(parent_is_a_thread),
      PART(shared_descriptors), PART(bare_threads), PART(no_time_at_all));
}
