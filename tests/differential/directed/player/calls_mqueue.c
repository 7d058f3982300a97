// Calls on POSIX message queues.

#include "player.h"

enum { MAX_MESSAGE = 8192 };

// A deadline is a date.
static struct timespec *deadline(long length, struct timespec *time) {
  struct timespec now;
  if (!timeout(length, time)) return NULL;
  clock_gettime(CLOCK_REALTIME, &now);
  time->tv_nsec += now.tv_nsec;
  time->tv_sec += now.tv_sec + time->tv_nsec / 1000000000;
  time->tv_nsec %= 1000000000;
  return time;
}

// descriptor, name, flags, mode, most messages or 0 for the default, their size
CALL(mq_open_at) {
  struct mq_attr capacity = {.mq_maxmsg = arg[4], .mq_msgsize = arg[5]};
  int queue = syscall(SYS_mq_open, arg[1], arg[2], arg[3], arg[4] ? &capacity : NULL);
  if (queue == -1) return -1;
  say(out, " cloexec=%d", fcntl(queue, F_GETFD));
  return dup2(queue, arg[0]) == -1 ? -1 : close(queue);
}

// descriptor, length, priority, timeout
CALL(mq_send) {
  char bytes[MAX_MESSAGE];
  struct timespec time;
  memset(bytes, shared->step.letter, arg[1]);
  return syscall(SYS_mq_timedsend, arg[0], bytes, arg[1], arg[2], deadline(arg[3], &time));
}

// descriptor, length, timeout
CALL(mq_receive) {
  char bytes[MAX_MESSAGE];
  struct timespec time;
  unsigned priority;
  long length =
      syscall(SYS_mq_timedreceive, arg[0], bytes, arg[1], &priority, deadline(arg[2], &time));
  if (length != -1) say(out, " %c priority=%u", length ? bytes[length - 1] : '-', priority);
  return length;
}

// descriptor, how or -1 to take it back, signal
CALL(mq_notify) {
  struct sigevent event = {.sigev_notify = arg[1], .sigev_signo = arg[2]};
  return syscall(SYS_mq_notify, arg[0], arg[1] == -1 ? NULL : &event);
}

// descriptor, flags or -1 to leave them
CALL(mq_attributes) {
  struct mq_attr old, new = {.mq_flags = arg[1]};
  if (syscall(SYS_mq_getsetattr, arg[0], arg[1] == -1 ? NULL : &new, &old) == -1) return -1;
  say(out, " flags=0%lo %ld of %ld size=%ld", old.mq_flags, old.mq_curmsgs, old.mq_maxmsg,
      old.mq_msgsize);
  return 0;
}

// descriptor. What the calls on files see of a queue.
CALL(mq_state) {
  struct stat file;
  if (fstat(arg[0], &file) == -1) return -1;
  struct pollfd ready = {arg[0], POLLIN | POLLOUT};
  poll(&ready, 1, 0);
  say(out, " mode=0%o links=%d size=%ld revents=0x%x", file.st_mode, (int)file.st_nlink,
      file.st_size, ready.revents);
  char line[100] = {0};
  long length = pread(arg[0], line, sizeof line - 1, 0);
  if (length == -1) return -1;
  char *owner = strrchr(line, ':');
  say(out, " %.*s", (int)(owner - line), line);
  say_id(out, "is", decimal(owner + 1));
  return length;
}

RAW(mq_unlink)
