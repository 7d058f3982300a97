// Calls on nice values and scheduling policies.

#include "player.h"

// The first version of `struct sched_attr`, and room for one that no kernel knows.
struct attributes {
  uint32_t size, policy;
  uint64_t flags;
  int32_t nice, priority;
  uint64_t rest[8];
};

RAW(getpriority)
RAW(setpriority)
RAW(sched_getscheduler)
RAW(sched_get_priority_min)
RAW(sched_get_priority_max)

// The limits that the player started with are the host's own affair.
CALL(drop_priority_limits) {
  return setrlimit(RLIMIT_NICE, &(struct rlimit){0}) | setrlimit(RLIMIT_RTPRIO, &(struct rlimit){0});
}

// id, policy, real-time priority
CALL(sched_setscheduler) {
  return syscall(SYS_sched_setscheduler, arg[0], arg[1], &(int){arg[2]});
}

// id, real-time priority
CALL(sched_setparam) {
  return syscall(SYS_sched_setparam, arg[0], &(int){arg[1]});
}

// id
CALL(sched_getparam) {
  int priority;
  return syscall(SYS_sched_getparam, arg[0], &priority) == -1 ? -1 : priority;
}

// id, policy, flags, nice, size, what to put in the struct's last field
CALL(sched_setattr) {
  struct attributes attributes = {arg[4], arg[1], arg[2], arg[3], .rest[7] = arg[5]};
  long result = syscall(SYS_sched_setattr, arg[0], &attributes, 0);
  say(out, " size=%d", attributes.size);
  return result;
}

// id, size
CALL(sched_getattr) {
  struct attributes got = {0};
  if (syscall(SYS_sched_getattr, arg[0], &got, arg[1], 0) == -1) return -1;
  say(out, " size=%d policy=%d flags=%lu nice=%d", got.size, got.policy, got.flags, got.nice);
  return 0;
}
