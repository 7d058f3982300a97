// Calls that sleep, set timers and read clocks.

#include "player.h"

#include <sys/time.h>

// Fills `time` and returns it, or returns null for NEVER.
struct timespec *timeout(long length, struct timespec *time) {
  if (length == SHORT) shared->short_timer = true;
  time->tv_sec = length == LONG ? LONG_SECONDS : 0;
  time->tv_nsec = length == SHORT ? SHORT_NANOSECONDS : 0;
  return length == NEVER ? NULL : time;
}

// No sequence lasts a tenth of a long timer.
void say_remainder(struct text *text, const char *label, long seconds, long fraction) {
  bool most = seconds > LONG_SECONDS * 9 / 10 && seconds <= LONG_SECONDS;
  say(text, " %s=%s", label, most ? "most" : seconds || fraction ? "some" : "none");
}

// length
CALL(nanosleep) {
  struct timespec time, left = {0};
  long result = syscall(SYS_nanosleep, timeout(arg[0], &time), &left);
  if (result == -1) say_remainder(out, "left", left.tv_sec, left.tv_nsec);
  return result;
}

// clock, flags, length
CALL(clock_nanosleep) {
  struct timespec time, now = {0}, left = {0};
  timeout(arg[2], &time);
  if (arg[1] & TIMER_ABSTIME) clock_gettime(arg[0], &now);
  time.tv_nsec += now.tv_nsec;
  time.tv_sec += now.tv_sec + time.tv_nsec / 1000000000;
  time.tv_nsec %= 1000000000;
  long result = syscall(SYS_clock_nanosleep, arg[0], arg[1], &time, &left);
  if (result == -1) say_remainder(out, "left", left.tv_sec, left.tv_nsec);
  return result;
}

static struct timeval interval(long length) {
  struct timespec time;
  timeout(length, &time);
  return (struct timeval){time.tv_sec, time.tv_nsec / 1000};
}

static long timer_result(long result, const struct itimerval *timer, struct text *out) {
  if (result == -1) return -1;
  say_remainder(out, "value", timer->it_value.tv_sec, timer->it_value.tv_usec);
  say_remainder(out, "interval", timer->it_interval.tv_sec, timer->it_interval.tv_usec);
  return 0;
}

// which, value, interval
CALL(setitimer) {
  struct itimerval old, new = {.it_value = interval(arg[1]), .it_interval = interval(arg[2])};
  return timer_result(syscall(SYS_setitimer, arg[0], &new, &old), &old, out);
}

// which
CALL(getitimer) {
  struct itimerval timer;
  return timer_result(syscall(SYS_getitimer, arg[0], &timer), &timer, out);
}

// id, whether it is to be a thread's clock
CALL(cpu_clock) {
  enum { SCHEDULER_TIME = 2, OF_THREAD = 4 };
  clockid_t clock = ~arg[0] * 8 + SCHEDULER_TIME + (arg[1] ? OF_THREAD : 0);
  return syscall(SYS_clock_gettime, clock, &(struct timespec){0});
}
