// Calls that start, end, wait for and ask about threads and processes.

#include "player.h"

#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>

static char stacks[MAX_ACTORS][128 * 1024] __attribute__((aligned(PAGE)));

static void *start_thread(void *actor) {
  become_actor((long)actor);
}

// The keeper's children leave its group, so that no signal for a group reaches it.
static int start_process(void *actor) {
  if (getppid() == shared->actors[KEEPER].pid) setpgid(0, 0);
  become_actor((long)actor);
}

CALL(thread) {
  long actor = new_actor();
  if (actor == -1) return -1;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, stacks[actor], sizeof stacks[actor]);
  errno = pthread_create(&(pthread_t){0}, &attributes, start_thread, (void *)actor);
  return errno ? -1 : 0;
}

CALL(fork) {
  long actor = new_actor();
  if (actor == -1) return -1;
  long child = syscall(SYS_clone, SIGCHLD, 0, 0, 0, 0);
  if (child == 0) start_process((void *)actor);
  return child == -1 ? -1 : 0;
}

// The child is an actor like any other, on a stack of its own.
CALL(vfork) {
  struct actor *parent = &shared->actors[self()];
  errno = EBUSY;  // The child's handlers could overwrite this one's frame on the alternate stack.
  long actor = parent->handlers ? -1 : new_actor();
  if (actor == -1) return -1;
  parent->in_vfork = true;
  long child = clone(start_process, stacks[actor] + sizeof stacks[actor],
                     CLONE_VM | CLONE_VFORK | SIGCHLD, (void *)actor);
  parent->in_vfork = false;
  return child == -1 ? -1 : 0;
}

// flags, with the exit signal. Like a thread, it may share the C library's variables, errno too.
CALL(clone_with) {
  long actor = new_actor();
  if (actor == -1) return -1;
  char *stack = stacks[actor] + sizeof stacks[actor];
  return clone(start_process, stack, arg[0], (void *)actor) == -1 ? -1 : 0;
}

long exec_self(void) {
  char actor[16];
  snprintf(actor, sizeof actor, "%d", self());
  return syscall(SYS_execve, own_file, (char *[]){"player", actor, NULL}, (char *[]){NULL});
}

CALL(execve) {
  return exec_self();
}

RAW(exit)
RAW(exit_group)
RAW(setpgid)

static const char *change_of(int status) {
  if (WIFEXITED(status)) return "exited";
  return WIFSIGNALED(status) ? "killed" : WIFSTOPPED(status) ? "stopped" : "continued";
}

// pid, options. Which of several children comes first is a free choice, so this takes every one
// that is ready, tells them in order of name, and returns how many they are.
CALL(wait4) {
  int statuses[MAX_ACTORS], status, count = 0;
  memset(statuses, -1, sizeof statuses);
  long child = syscall(SYS_wait4, arg[0], &status, arg[1], NULL);
  if (child <= 0) return child;
  for (; child > 0; child = syscall(SYS_wait4, arg[0], &status, arg[1] | WNOHANG, NULL)) {
    require(actor_named(child) != -1, "a child");
    statuses[actor_named(child)] = status;
    count++;
  }
  for (int actor = 0; actor < MAX_ACTORS; actor++) {
    if (statuses[actor] == -1) continue;
    say(out, " t%d %s status=0x%x", actor, change_of(statuses[actor]), statuses[actor]);
  }
  return count;
}

static long id_result(long id, struct text *out) {
  if (id == -1) return -1;
  say_id(out, "id", id);
  return 0;
}

CALL(getpgid) {
  return id_result(syscall(SYS_getpgid, arg[0]), out);
}

CALL(getsid) {
  return id_result(syscall(SYS_getsid, arg[0]), out);
}

CALL(setsid) {
  return id_result(syscall(SYS_setsid), out);
}

CALL(getppid) {
  return id_result(syscall(SYS_getppid), out);
}

// pid, resource, soft limit. The limit that the player started with is the host's own affair.
CALL(prlimit) {
  enum { HARD = 100 };
  struct rlimit old;
  if (syscall(SYS_prlimit64, arg[0], arg[1], &(struct rlimit){arg[2], HARD}, &old)) return -1;
  if (old.rlim_max == HARD) say(out, " old=%lu", old.rlim_cur);
  return 0;
}

// pid
CALL(sched_getaffinity) {
  char set[1024];
  return syscall(SYS_sched_getaffinity, arg[0], sizeof set, set) == -1 ? -1 : 0;
}
