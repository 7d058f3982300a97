// What a blocked call holds, and who can end its wait.

#include "parts.h"

static int ends[2];
static char bytes[3 * 65536];

static void *reader(void *unused) { return (void *)read(ends[0], bytes, 8); }
static void *writer(void *unused) { return (void *)write(ends[1], bytes, sizeof bytes); }

static void read_holds_its_file(void) {
  pipe(ends);
  pthread_t thread = start_blocked(reader, NULL);
  close(ends[0]);
  SHOW(write(ends[1], "kept", 5));
  close(ends[1]);
  // These pages would get the pipe's frames, had they been freed.
  memset(shared(65536), '!', 65536);
  SHOW(join(thread));
  puts(bytes);
}

static void write_holds_its_file(void) {
  pipe(ends);
  pthread_t thread = start_blocked(writer, NULL);
  dup2(1, ends[1]);
  long total = 0;
  for (long length; (length = read(ends[0], (char[5000]){0}, 5000)) > 0;) total += length;
  SHOW(total);
  SHOW(join(thread));
}

static void *poller(void *unused) {
  struct pollfd entry = {ends[0], POLLRDNORM};
  return (void *)(long)(poll(&entry, 1, -1) * entry.revents);
}

static void poll_holds_its_file(void) {
  int other[2];
  pipe(ends), pipe(other);
  pthread_t thread = start_blocked(poller, NULL);
  close(ends[0]);
  write(other[1], "", 1);
  usleep(10000);
  SHOW(write(ends[1], "", 1));
  SHOW(join(thread));
  SHOW(write(ends[1], "", 1));
}

static void *end_process(void *unused) { exit(0); }

static void exit_lets_go(void) {
  pipe(ends);
  if (fork() == 0) start_blocked(reader, NULL), close(ends[0]), join(start(end_process, NULL));
  close(ends[0]), wait(NULL);
  struct pollfd entry = {ends[1], POLLWRNORM};
  SHOW(poll(&entry, 1, 0) * entry.revents);
}

static void one_transfer(void) {
  pipe2(ends, O_NONBLOCK);
  struct iovec parts[] = {{"head", 4}, {NULL, 0}, {bytes, 60}}, bad[] = {{"head", 4}, {NULL, 60}};
  SHOW(writev(ends[1], bad, 2));
  SHOW(writev(ends[1], (struct iovec[]){{"head", 4}, {(void *)-4096L, 1}}, 2));
  SHOW(write(ends[1], bytes, 65536 - 63));
  SHOW(writev(ends[1], parts, 3));
  parts[2].iov_len--;
  SHOW(writev(ends[1], parts, 3));
  SHOW(readv(ends[0], (struct iovec[]){{bytes, 5000}, {bytes, sizeof bytes}}, 2));
}

static void packets(void) {
  pipe2(ends, O_DIRECT | O_NONBLOCK);
  SHOW(fcntl(ends[0], F_GETFL) & O_DIRECT);
  SHOW(fcntl(ends[1], F_GETFL) & O_DIRECT);
  write(ends[1], "one", 3), write(ends[1], "second", 6), write(ends[1], bytes, 5000);
  for (long *size = (long[]){99, 2, 9999, 9999, 9999, 0}; *size; size++) SHOW(read(ends[0], bytes, *size));
  SHOW(fcntl(ends[1], F_SETFL, O_ASYNC) ?: fcntl(ends[1], F_GETFL) & (O_ASYNC | O_DIRECT));
  write(ends[1], "one", 3), write(ends[1], "two", 3);
  SHOW(read(ends[0], bytes, 99));
}

static int word;
static void *waiter(void *flag) { return (void *)syscall(SYS_futex, &word, FUTEX_WAIT | (long)flag, 0, NULL); }

static void private_and_shared(void) {
  for (long flag = 0; flag <= FUTEX_PRIVATE_FLAG; flag += FUTEX_PRIVATE_FLAG) {
    pthread_t thread = start_blocked(waiter, (void *)flag);
    SHOW(syscall(SYS_futex, &word, FUTEX_WAKE | (flag ^ FUTEX_PRIVATE_FLAG), 1));
    SHOW(syscall(SYS_futex, &word, FUTEX_WAKE | flag, 1));
    SHOW(join(thread));
  }
  void *constant = mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  SHOW(syscall(SYS_futex, constant, FUTEX_WAKE, 1));
}

static void ignore(int signal) {}

static void for_ever(void) {
  signal(SIGALRM, ignore);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 5000}, {0, 5000}}, NULL);
  struct timespec left = {LONG_MAX, 999999999};
  SHOW(nanosleep(&left, &left));
  SHOW(left.tv_sec > 1L << 32 && left.tv_nsec >= 0);
  left.tv_sec = LONG_MAX;
  SHOW(syscall(SYS_ppoll, NULL, 0, &left, NULL, 8));
  SHOW(left.tv_sec > 1L << 32 && left.tv_nsec >= 0);
  struct itimerval timer = {{LONG_MAX}, {LONG_MAX}};
  setitimer(ITIMER_REAL, &timer, NULL), getitimer(ITIMER_REAL, &timer);
  SHOW(timer.it_value.tv_sec > 1L << 32);
  SHOW(timer.it_interval.tv_sec);
}

int main(void) {
  signal(SIGPIPE, SIG_IGN);
  RUN(PART(read_holds_its_file), PART(write_holds_its_file), PART(poll_holds_its_file),
      PART(exit_lets_go), PART(one_transfer), PART(packets), PART(private_and_shared), PART(for_ever));
}
