// What the programs of this folder share. Each is a list of parts. A part runs in a process of its
// own and prints what it sees, and the host's Linux must agree.

#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <pwd.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <linux/futex.h>
#include <sys/auxv.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/msg.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/sem.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#define SHOW(value) (errno = 0, show(#value, (long)(value)))

static void show(const char *what, long value) {
  printf("%s = %ld %s\n", what, value, value == -1 ? strerrorname_np(errno) : "");
}

static void *shared(size_t size) {
  return mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
}

static pthread_t start(void *(*body)(void *), void *argument) {
  pthread_t thread;
  pthread_create(&thread, NULL, body, argument);
  return thread;
}

static long join(pthread_t thread) {
  void *result;
  pthread_join(thread, &result);
  return (long)result;
}

static int status_of(pid_t child, int options) {
  int status;
  return waitpid(child, &status, options) == child ? status : -1;
}

static void *idle(void *unused) {
  for (;;) pause();
}

// Returns once a thread sleeps. Polling, unlike a fixed pause, holds on a busy host too.
static void await_sleep(pid_t tid) {
  char path[32], text[256];
  sprintf(path, "/proc/%d/stat", tid);
  for (;; usleep(1000)) {
    int file = open(path, O_RDONLY);
    long length = read(file, text, sizeof text - 1);
    close(file);
    if (length <= 0) return;
    text[length] = 0;
    if (strrchr(text, ')')[2] == 'S') return;
  }
}

static void *(*sleeper_body)(void *);
static volatile pid_t sleeper;

static void *run_sleeper(void *argument) {
  void *(*body)(void *) = sleeper_body;
  sleeper = gettid();
  return body(argument);
}

// Starts a thread and waits until it blocks. `sleeper` is then its id.
static pthread_t start_blocked(void *(*body)(void *), void *argument) {
  sleeper = 0;
  sleeper_body = body;
  pthread_t thread = start(run_sleeper, argument);
  while (!sleeper) usleep(1000);
  await_sleep(sleeper);
  return thread;
}

struct part {
  const char *name;
  void (*run)(void);
};
#define PART(name) {#name, name}
#define RUN(...) run_parts((struct part[]){__VA_ARGS__, {0}})

static void run_parts(const struct part *part) {
  setvbuf(stdout, NULL, _IONBF, 0);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  for (; part->name; part++) {
    pid_t child = fork();
    if (child == 0) part->run(), exit(0);
    printf("%s ends with %#x\n", part->name, status_of(child, 0) & ~0x80);
  }
}
