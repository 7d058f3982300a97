// Calls on descriptors: pipes, reading, writing and polling.

#include "player.h"

#include <poll.h>
#include <sys/uio.h>

enum { MAX_TRANSFER = 128 * 1024 };

// Calls interrupted by a handler that serves steps keep their own.
static char *buffer(void) {
  static char buffers[MAX_ACTORS][3][MAX_TRANSFER];
  int actor = self();
  return buffers[actor][shared->actors[actor].handlers];
}

static char *filled(long length) {
  return memset(buffer(), shared->step.letter, length);
}

// Says what was read as runs of one letter, which shows where writes were torn or reordered.
static long read_result(long length, const char *bytes, struct text *out) {
  for (long start = 0, end = 0; start < length; start = end) {
    while (end < length && bytes[end] == bytes[start]) end++;
    say(out, " %c*%ld", bytes[start] ? bytes[start] : '0', end - start);
  }
  return length;
}

// flags
CALL(pipe2) {
  int ends[2];
  if (syscall(SYS_pipe2, ends, arg[0]) == -1) return -1;
  say(out, " ends=%d,%d", ends[0], ends[1]);
  return 0;
}

// descriptor, flags. Makes a pipe at that descriptor and the next, which are above all others.
CALL(pipe_at) {
  int ends[2];
  if (syscall(SYS_pipe2, ends, arg[1]) == -1) return -1;
  for (int side = 0; side < 2; side++) {
    if (dup2(ends[side], arg[0] + side) == -1 || close(ends[side]) == -1) return -1;
  }
  return 0;
}

// descriptor
CALL(pipe_if_free) {
  return fcntl(arg[0], F_GETFD) == -1 ? play_pipe_at((long[]){arg[0], 0}, out) : 0;
}

// descriptor, length
CALL(read) {
  char *bytes = buffer();
  return read_result(syscall(SYS_read, arg[0], bytes, arg[1]), bytes, out);
}

// descriptor, length
CALL(write) {
  return syscall(SYS_write, arg[0], filled(arg[1]), arg[1]);
}

static long vectored(long number, const long *arg, char *bytes) {
  struct iovec parts[3];
  for (int index = 0; index < LENGTH(parts); bytes += parts[index++].iov_len) {
    parts[index] = (struct iovec){bytes, arg[1 + index]};
  }
  return syscall(number, arg[0], parts, LENGTH(parts), arg[4], 0, arg[5]);
}

// descriptor, three lengths
CALL(readv) {
  char *bytes = buffer();
  return read_result(vectored(SYS_readv, arg, bytes), bytes, out);
}

// descriptor, three lengths, offset
CALL(preadv) {
  char *bytes = buffer();
  return read_result(vectored(SYS_preadv, arg, bytes), bytes, out);
}

// descriptor, three lengths, offset, flags
CALL(pwritev2) {
  return vectored(SYS_pwritev2, arg, filled(arg[1] + arg[2] + arg[3]));
}

// descriptor, three lengths
CALL(writev) {
  return vectored(SYS_writev, arg, filled(arg[1] + arg[2] + arg[3]));
}

// descriptor, events, descriptor, timeout, whether to set a mask, mask
CALL(ppoll) {
  struct pollfd polls[] = {{.fd = arg[0], .events = arg[1]}, {.fd = arg[2], .events = arg[1]}};
  struct timespec time;
  long ready = syscall(SYS_ppoll, polls, LENGTH(polls), timeout(arg[3], &time),
                       arg[4] ? &arg[5] : NULL, sizeof(uint64_t));
  if (ready > 0) say(out, " revents=0x%x,0x%x", polls[0].revents, polls[1].revents);
  if (arg[3] == LONG) say_remainder(out, "left", time.tv_sec, time.tv_nsec);
  return ready;
}

// descriptor
CALL(getfl) {
  long flags = syscall(SYS_fcntl, arg[0], F_GETFL);
  if (flags == -1) return -1;
  say(out, " flags=0%lo", flags);
  return 0;
}

RAW(close)
RAW(dup)
RAW(dup3)
RAW(fcntl)
RAW(lseek)
