// Calls that wait for many descriptors, and the files that exist to be waited for.

#include "player.h"

#include "deadline.h"

enum { SET_SIZE = sizeof(uint64_t), MAX_EVENTS = 32 };

RAW(epoll_create1)
RAW(eventfd2)
RAW(timerfd_create)

// The sets to read, to write and of exceptions, as bits; timeout; whether to set a mask; mask
CALL(pselect6) {
  uint64_t sets[] = {arg[0], arg[1], arg[2]};
  struct timespec time;
  long mask[] = {arg[4] ? (long)&arg[5] : 0, SET_SIZE};
  long ready = syscall(SYS_pselect6, SHARED_DESCRIPTOR, &sets[0], arg[1] ? &sets[1] : NULL,
                       &sets[2], timeout(arg[3], &time), mask);
  say(out, " sets=0x%lx,0x%lx,0x%lx", sets[0], sets[1], sets[2]);
  if (arg[3] == LONG) say_remainder(out, "left", time.tv_sec, time.tv_nsec);
  return ready;
}

// epoll, operation, descriptor, events. The data is the descriptor, and the step's letter.
CALL(epoll_ctl) {
  struct epoll_event event = {arg[3], {.u64 = arg[2] << 40 | shared->step.letter}};
  return syscall(SYS_epoll_ctl, arg[0], arg[1], arg[2], &event);
}

static int by_data(const void *one, const void *other) {
  uint64_t a = ((const struct epoll_event *)one)->data.u64;
  uint64_t b = ((const struct epoll_event *)other)->data.u64;
  return (a > b) - (a < b);
}

// Which of two interests hears first of one change is a free choice, so the events are sorted.
static long events_result(long count, struct epoll_event *events, struct text *out) {
  if (count > 0) qsort(events, count, sizeof *events, by_data);
  for (int index = 0; index < count; index++) {
    uint64_t data = events[index].data.u64;
    say(out, " %ld%c=0x%x", data >> 40, (char)data, events[index].events);
  }
  return count;
}

// epoll, most events, timeout, whether to set a mask, mask
CALL(epoll_pwait) {
  struct epoll_event events[MAX_EVENTS];
  struct timespec time;
  long milliseconds = timeout(arg[2], &time) ? time.tv_sec * 1000 + time.tv_nsec / 1000000 : -1;
  long count = syscall(SYS_epoll_pwait, arg[0], events, arg[1], milliseconds,
                       arg[3] ? &arg[4] : NULL, SET_SIZE);
  return events_result(count, events, out);
}

// The same.
CALL(epoll_pwait2) {
  struct epoll_event events[MAX_EVENTS];
  struct timespec time;
  long count = syscall(SYS_epoll_pwait2, arg[0], events, arg[1], timeout(arg[2], &time),
                       arg[3] ? &arg[4] : NULL, SET_SIZE);
  return events_result(count, events, out);
}

// descriptor. Makes an epoll there, above all others.
CALL(epoll_at) {
  int epoll = epoll_create1(0);
  return epoll == -1 || dup2(epoll, arg[0]) == -1 ? -1 : close(epoll);
}

// descriptor, length
CALL(counter_read) {
  long count[2];
  long length = syscall(SYS_read, arg[0], count, arg[1]);
  if (length > 0) say(out, " count=%ld", count[0]);
  return length;
}

// descriptor, length, amount
CALL(counter_write) {
  return syscall(SYS_write, arg[0], &arg[2], arg[1]);
}

// descriptor, mask, flags
CALL(signalfd4) {
  return syscall(SYS_signalfd4, arg[0], &arg[1], SET_SIZE, arg[2]);
}

// descriptor, length
CALL(signalfd_read) {
  struct signalfd_siginfo infos[3];
  long length = syscall(SYS_read, arg[0], infos, arg[1]);
  for (int index = 0; index < length / (long)sizeof *infos; index++) {
    say(out, " ");
    say_signal(out, infos[index].ssi_signo);
    say(out, " code=%d uid=%d status=%d", infos[index].ssi_code, infos[index].ssi_uid,
        infos[index].ssi_status);
    say_id(out, "from", infos[index].ssi_pid);
  }
  return length;
}

static long setting_result(long result, const struct itimerspec *setting, struct text *out) {
  if (result == -1) return -1;
  say_remainder(out, "value", setting->it_value.tv_sec, setting->it_value.tv_nsec);
  say_remainder(out, "interval", setting->it_interval.tv_sec, setting->it_interval.tv_nsec);
  return 0;
}

// descriptor, flags, value, interval, the timer's clock
CALL(timerfd_settime) {
  struct itimerspec old, new;
  timeout(arg[3], &new.it_interval);
  if (arg[1] & TFD_TIMER_ABSTIME && arg[2] != ZERO) deadline_on(arg[4], arg[2], &new.it_value);
  else timeout(arg[2], &new.it_value);
  return setting_result(syscall(SYS_timerfd_settime, arg[0], arg[1], &new, &old), &old, out);
}

// descriptor
CALL(timerfd_gettime) {
  struct itimerspec setting;
  return setting_result(syscall(SYS_timerfd_gettime, arg[0], &setting), &setting, out);
}
