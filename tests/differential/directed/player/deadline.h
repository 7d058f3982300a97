// As `timeout`, but for a call that takes the time at which a clock will have run that long.
static inline struct timespec *deadline_on(clockid_t clock, long length, struct timespec *time) {
  struct timespec now;
  if (!timeout(length, time)) return NULL;
  clock_gettime(clock, &now);
  time->tv_nsec += now.tv_nsec;
  time->tv_sec += now.tv_sec + time->tv_nsec / 1000000000;
  time->tv_nsec %= 1000000000;
  return time;
}
