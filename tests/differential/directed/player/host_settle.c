// Tells when Linux has finished with a step, however busy the host is.

#include "player.h"

static bool read_file(const char *path, char *bytes, size_t size) {
  int file = open(path, O_RDONLY);
  if (file == -1) return false;
  ssize_t length = read(file, bytes, size - 1);
  close(file);
  if (length > 0) bytes[length] = '\0';
  return length > 0;
}

static bool read_thread_file(pid_t tid, const char *name, char *bytes, size_t size) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/%s", tid, name);
  return read_file(path, bytes, size);
}

static const char *after(const char *text, const char *label) {
  const char *found = strstr(text, label);
  require(found, label);
  return found + strlen(label);
}

// Ids count up from 1 in a fresh namespace.
static pid_t last_id(void) {
  char line[128];
  require(read_file("/proc/loadavg", line, sizeof line), "/proc/loadavg");
  return atoi(strrchr(line, ' '));
}

static bool waits_in_vfork(pid_t tid) {
  for (int actor = 0; actor < shared->actor_count; actor++) {
    if (shared->actors[actor].tid == tid && shared->actors[actor].in_vfork) return true;
  }
  return false;
}

// A thread shows as asleep a little before it is. This file waits until it has left the processor.
static bool is_on_processor(pid_t tid) {
  char call[16];
  return read_thread_file(tid, "syscall", call, sizeof call) && call[0] == 'r';
}

// A digest of how often each thread has been switched out, or 0 if one of them can run.
static uint64_t survey(bool thorough) {
  uint64_t digest = 1;
  for (pid_t tid = last_id(); tid > 0; tid--) {
    char status[8192];
    if (tid == getpid()) continue;
    if (thorough && is_on_processor(tid)) return 0;
    if (!read_thread_file(tid, "status", status, sizeof status)) continue;
    char state = *after(status, "\nState:\t");
    if (!strchr("STZ", state) && !(state == 'D' && waits_in_vfork(tid))) return 0;
    digest = digest * 1000003 + tid;
    digest = digest * 1000003 + atol(after(status, "\nvoluntary_ctxt_switches:"));
    digest = digest * 1000003 + atol(after(status, "\nnonvoluntary_ctxt_switches:"));
  }
  return digest;
}

static void sleep_for(long nanoseconds) {
  nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
}

// If no thread ran between two surveys, there was a moment when all slept, and none can wake.
static void wait_until_all_sleep(void) {
  // Backing off leaves a busy host's processors to the threads that are awaited.
  for (long pause = 40000;; pause = pause < 4000000 ? pause * 2 : pause) {
    sleep_for(pause);
    uint64_t first = survey(false);
    if (first && first == survey(true)) return;
  }
}

// Files are stamped by a coarse clock, so the stamps of two steps could tie. But a change that
// follows a stat gets a precise stamp, and no later stamp of any file is earlier than that one.
static void advance_file_clock(void) {
  for (int round = 0; round < 2; round++) {
    require(fstat(SHARED_DESCRIPTOR, &(struct stat){0}) == 0, "fstat");
    require(fchmod(SHARED_DESCRIPTOR, 0600) == 0, "fchmod");
  }
}

void settle(void) {
  wait_until_all_sleep();
  while (atomic_exchange(&shared->short_timer, false)) {
    sleep_for(2 * SHORT_NANOSECONDS);
    wait_until_all_sleep();
  }
  advance_file_clock();
}
