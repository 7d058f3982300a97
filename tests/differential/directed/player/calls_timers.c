// POSIX timers, signals with values, waitid, prctl and the rarer flags of clone.

#include "player.h"

// clock, notify, signal, tid. A `notify` of -1 passes no event. Returns the id.
CALL(timer_create) {
  struct sigevent event = {.sigev_notify = arg[1], .sigev_signo = arg[2]};
  event.sigev_value.sival_ptr = (void *)(0x7700000000 + shared->step.letter);
  event._sigev_un._tid = arg[3];
  int id;
  return syscall(SYS_timer_create, arg[0], arg[1] == -1 ? NULL : &event, &id) ?: id;
}

static long setting_result(long result, const struct itimerspec *setting, struct text *out) {
  if (result == -1) return -1;
  say_remainder(out, "value", setting->it_value.tv_sec, setting->it_value.tv_nsec);
  say_remainder(out, "interval", setting->it_interval.tv_sec, setting->it_interval.tv_nsec);
  return 0;
}

// id, value, interval
CALL(timer_settime) {
  struct itimerspec old, new;
  timeout(arg[1], &new.it_value);
  timeout(arg[2], &new.it_interval);
  return setting_result(syscall(SYS_timer_settime, arg[0], 0, &new, &old), &old, out);
}

// id, clock, periods. Sets a date that many long periods ago, so that the overrun is exact.
CALL(timer_backdate) {
  struct itimerspec new = {.it_interval.tv_sec = LONG_SECONDS};
  clock_gettime(arg[1], &new.it_value);
  new.it_value.tv_sec -= arg[2] * LONG_SECONDS;
  shared->short_timer = true;
  return syscall(SYS_timer_settime, arg[0], TIMER_ABSTIME, &new, NULL);
}

// id
CALL(timer_gettime) {
  struct itimerspec setting;
  return setting_result(syscall(SYS_timer_gettime, arg[0], &setting), &setting, out);
}

RAW(timer_getoverrun)
RAW(timer_delete)

static siginfo_t info_with(long code, long value) {
  siginfo_t info = {.si_code = code, .si_errno = value % 2};
  info.si_pid = getpid();
  info.si_uid = value;
  info.si_value.sival_ptr = (void *)(value << 32 | value);
  return info;
}

// pid, signal, code, value
CALL(sigqueueinfo) {
  siginfo_t info = info_with(arg[2], arg[3]);
  return syscall(SYS_rt_sigqueueinfo, arg[0], arg[1], &info);
}

// pid, tid, signal, code, value
CALL(tgsigqueueinfo) {
  siginfo_t info = info_with(arg[3], arg[4]);
  return syscall(SYS_rt_tgsigqueueinfo, arg[0], arg[1], arg[2], &info);
}

// kind, id, options. Which of several children comes first is a free choice, so this only waits
// for one, and then asks about each actor by name. Returns how many had something to report.
CALL(waitid) {
  siginfo_t info;
  if (syscall(SYS_waitid, arg[0], arg[1], &info, arg[2] | WNOWAIT, NULL) == -1) return -1;
  if (info.si_pid == 0) return 0;
  pid_t group = arg[1] ?: getpgid(0);
  int count = 0;
  for (int actor = KEEPER + 1; actor < shared->actor_count; actor++) {
    pid_t pid = shared->actors[actor].first_tid;
    if ((arg[0] == P_PID && pid != arg[1]) || (arg[0] == P_PGID && getpgid(pid) != group)) continue;
    if (syscall(SYS_waitid, P_PID, pid, &info, arg[2] | WNOHANG, NULL) || !info.si_pid) continue;
    say_id(out, "child", info.si_pid);
    say(out, " signo=%d code=%d status=%d", info.si_signo, info.si_code, info.si_status);
    count++;
  }
  return count;
}

RAW(prctl)

// An option that writes an int.
CALL(prctl_int) {
  int value;
  return syscall(SYS_prctl, arg[0], &value, 0, 0, 0) ?: value;
}

// A program's own name is the host's affair, so only one that a step gave is shown.
CALL(prctl_name) {
  char name[16];
  if (syscall(SYS_prctl, PR_GET_NAME, name, 0, 0, 0) == -1) return -1;
  say(out, " %s", name[0] == '#' ? name : "unnamed");
  return 0;
}

// Shows whether a clone shares descriptors with its creator.
CALL(toggle_descriptor) {
  enum { DESCRIPTOR = 9 };
  return close(DESCRIPTOR) == 0 ? 0 : dup2(SHARED_DESCRIPTOR, DESCRIPTOR);
}

// resource, soft limit, hard limit
CALL(set_and_get_rlimit) {
  struct rlimit limit = {arg[1], arg[2]};
  if (syscall(SYS_setrlimit, arg[0], &limit) || syscall(SYS_getrlimit, arg[0], &limit)) return -1;
  say(out, " cur=%lu max=%lu", limit.rlim_cur, limit.rlim_max);
  return 0;
}

// Kills the caller's parent, if that is an actor other than the keeper.
CALL(end_parent) {
  errno = ESRCH;
  return actor_named(getppid()) > KEEPER ? kill(getppid(), SIGKILL) : -1;
}
