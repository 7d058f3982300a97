// An event loop, priority-inheritance mutexes and nice values, through the C library.

#include "parts.h"

#include <sched.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/select.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>

static int watch(int epoll, int descriptor, int events) {
  return epoll_ctl(epoll, EPOLL_CTL_ADD, descriptor, &(struct epoll_event){events, {.fd = descriptor}});
}

static int finished;

static void *work(void *unused) {
  for (int job = 0; job < 50; job++) eventfd_write(finished, 1);
  return NULL;
}

// Gathers three children's output and ends, two threads' results and a timer's ticks in one loop.
static void supervisor(void) {
  sigset_t set;
  sigemptyset(&set), sigaddset(&set, SIGCHLD), sigaddset(&set, SIGRTMIN);
  sigprocmask(SIG_BLOCK, &set, NULL);
  int epoll = epoll_create1(0), signals = signalfd(-1, &set, 0);
  int timer = timerfd_create(CLOCK_MONOTONIC, 0), open_pipes = 0, children = 0, reports = 0;
  finished = eventfd(0, 0);
  watch(epoll, signals, EPOLLIN), watch(epoll, timer, EPOLLIN), watch(epoll, finished, EPOLLIN);
  timerfd_settime(timer, 0, &(struct itimerspec){{0, 2000000}, {0, 1}}, NULL);
  for (int ends[2]; children < 3; children++, open_pipes++) {
    pipe(ends);
    if (fork() == 0) {
      static char block[100000];
      write(ends[1], block, sizeof block);
      sigqueue(getppid(), SIGRTMIN, (union sigval){100 * children});
      _exit(children + 1);
    }
    close(ends[1]), fcntl(ends[0], F_SETFL, O_NONBLOCK), watch(epoll, ends[0], EPOLLIN | EPOLLET);
  }
  start(work, NULL), start(work, NULL);

  long bytes = 0, jobs = 0, ticks = 0, statuses = 0, values = 0;
  while (open_pipes || children || reports < 3 || jobs < 100 || ticks < 3) {
    struct epoll_event event;
    struct signalfd_siginfo info;
    eventfd_t count;
    if (epoll_wait(epoll, &event, 1, -1) != 1) exit(1);
    int ready = event.data.fd;
    if (ready == timer || ready == finished) {
      eventfd_read(ready, &count);
      *(ready == timer ? &ticks : &jobs) += count;
    } else if (ready == signals) {
      read(signals, &info, sizeof info);
      if (info.ssi_code == SI_QUEUE) reports++, values += info.ssi_int;
      for (int status; waitpid(-1, &status, WNOHANG) > 0; children--) statuses += WEXITSTATUS(status);
    } else {
      static char block[30000];
      long length;
      while ((length = read(ready, block, sizeof block)) > 0) bytes += length;
      if (length == 0) epoll_ctl(epoll, EPOLL_CTL_DEL, ready, NULL), open_pipes--;
    }
  }
  printf("%ld bytes, %ld jobs, statuses %ld, values %ld\n", bytes, jobs, statuses, values);
}

static int closed_epoll;

static void *wait_for_event(void *unused) {
  return (void *)(long)epoll_wait(closed_epoll, &(struct epoll_event){0}, 1, -1);
}

static void wait_holds_its_epoll(void) {
  int counter = eventfd(0, 0);
  watch(closed_epoll = epoll_create1(0), counter, EPOLLIN);
  pthread_t thread = start_blocked(wait_for_event, NULL);
  close(closed_epoll), eventfd_write(counter, 1);
  SHOW(join(thread));
}

static void too_many_paths(void) {
  int inner = epoll_create1(0), added = 0;
  watch(inner, eventfd(0, 0), EPOLLIN);
  while (watch(epoll_create1(0), inner, EPOLLIN) == 0) added++;
  printf("%d, then %s\n", added, strerrorname_np(errno));
}

static void anonymous_files(void) {
  int files[] = {eventfd(1, 0), epoll_create1(0), timerfd_create(CLOCK_REALTIME, 0),
                 signalfd(-1, &(sigset_t){0}, 0)};
  for (int index = 0; index < 4; index++) {
    char path[32], name[64] = "";
    struct stat status;
    int file = files[index];
    sprintf(path, "/proc/self/fd/%d", file), readlink(path, name, sizeof name), fstat(file, &status);
    printf("%s: mode %o, %d link\n", name, status.st_mode, (int)status.st_nlink);
    SHOW(lseek(file, 5, SEEK_SET));
    SHOW(pread(file, name, 8, 0));
    SHOW(read(file, name, 0));
    SHOW(write(file, name, 0));
    SHOW(mmap(NULL, 4096, PROT_READ, MAP_SHARED, file, 0));
  }
  SHOW(read(files[0], (void *)8, 8));
  SHOW(poll(&(struct pollfd){files[0], POLLIN}, 1, 0));
  struct itimerspec setting = {{LONG_MAX}, {LONG_MAX}};
  SHOW(timerfd_settime(files[2], 0, &setting, (void *)8));
  timerfd_gettime(files[2], &setting);
  SHOW(setting.it_value.tv_sec > 1L << 32);
  SHOW(setting.it_interval.tv_sec);
}

static void select_sets(void) {
  fd_set set;
  int ends[2];
  pipe(ends);
  FD_ZERO(&set);
  FD_SET(ends[1], &set), FD_SET(40, &set);
  SHOW(select(41, NULL, &set, NULL, NULL));
  // The bits past the count are not looked at, but are cleared to the end of their word.
  SHOW(select(ends[1] + 1, NULL, &set, NULL, NULL));
  SHOW(FD_ISSET(40, &set));
  close(ends[0]);
  SHOW(select(1 << 20, &set, NULL, NULL, NULL));
}

static pthread_mutex_t *inheriting(int type) {
  pthread_mutex_t *mutex = shared(sizeof *mutex);
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  pthread_mutexattr_settype(&attributes, type);
  pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
  pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setrobust(&attributes, PTHREAD_MUTEX_ROBUST);
  SHOW(pthread_mutex_init(mutex, &attributes));
  return mutex;
}

static void count_under_a_mutex(void) {
  pthread_mutex_t *mutex = inheriting(PTHREAD_MUTEX_NORMAL);
  volatile int *counter = shared(sizeof *counter);
  for (int child = 0; child < 3; child++) {
    if (fork() != 0) continue;
    for (int round = 0; round < 30; round++) {
      pthread_mutex_lock(mutex);
      int old = *counter;
      sched_yield();
      *counter = old + 1;
      pthread_mutex_unlock(mutex);
    }
    _exit(0);
  }
  while (wait(NULL) > 0) continue;
  SHOW(*counter);
}

static void *lock_and_end(void *mutex) { return (void *)(long)pthread_mutex_lock(mutex); }

static void holder_dies(void) {
  pthread_mutex_t *mutex = inheriting(PTHREAD_MUTEX_ERRORCHECK);
  pid_t holder = fork();
  if (holder == 0) pthread_mutex_lock(mutex), raise(SIGSTOP);
  status_of(holder, WUNTRACED);
  SHOW(pthread_mutex_trylock(mutex) == EBUSY);
  SHOW(pthread_mutex_timedlock(mutex, &(struct timespec){1}) == ETIMEDOUT);
  pthread_t waiter = start_blocked(lock_and_end, mutex);
  kill(holder, SIGKILL);
  SHOW(join(waiter) == EOWNERDEAD);
  SHOW(pthread_mutex_lock(mutex) == EOWNERDEAD);
  SHOW(pthread_mutex_consistent(mutex));
  SHOW(pthread_mutex_lock(mutex) == EDEADLK);
  SHOW(pthread_mutex_unlock(mutex));
}

static void *be_nicer(void *unused) { return (void *)(long)nice(1); }

static void nice_is_for_one_thread(void) {
  int before = getpriority(PRIO_PROCESS, 0);
  SHOW(join(start(be_nicer, NULL)) > before || before == 19);
  SHOW(getpriority(PRIO_PROCESS, 0) == before);
  struct sched_param parameter = {0};
  SHOW(pthread_setschedparam(pthread_self(), SCHED_BATCH, &parameter));
  SHOW(sched_getscheduler(0));
  cpu_set_t processors;
  sched_getaffinity(0, sizeof processors, &processors);
  SHOW(sched_setaffinity(0, sizeof processors, &processors));
  SHOW(CPU_ISSET(sched_getcpu(), &processors));
}

int main(void) {
  RUN(PART(supervisor), PART(wait_holds_its_epoll), PART(too_many_paths), PART(anonymous_files),
      PART(select_sets), PART(count_under_a_mutex), PART(holder_dies), PART(nice_is_for_one_thread));
}
