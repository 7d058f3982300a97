// Calls that send, catch, block and wait for signals. A set is the kernel's: one 64-bit word.

#include "player.h"

#include <ucontext.h>

enum { SET_SIZE = sizeof(uint64_t), STACK_SIZE = 128 * 1024, MAX_NESTED_HANDLERS = 2 };

static char alternate_stacks[MAX_ACTORS][STACK_SIZE];
static char trap[PAGE] __attribute__((aligned(PAGE)));

static void say_info(struct text *text, const siginfo_t *info) {
  say_signal(text, info->si_signo);
  say(text, " code=%d", info->si_code);
  if (info->si_signo == SIGSEGV && info->si_addr == trap) return;
  if (info->si_code == SI_TIMER) {
    say(text, " timer=%d overrun=%d", info->si_timerid, info->si_overrun);
  } else {
    say_id(text, "from", info->si_pid);
    say(text, " uid=%d", info->si_uid);
  }
  if (info->si_errno) say(text, " errno=%d", info->si_errno);
  if (info->si_code < 0 && info->si_ptr) say(text, " value=0x%lx", (long)info->si_ptr);
  if (info->si_code > 0 && info->si_code < SI_KERNEL) say(text, " status=%d", info->si_status);
}

static void catch(int signal, siginfo_t *info, void *context) {
  int saved_errno = errno;
  uint64_t mask, old_mask;
  syscall(SYS_rt_sigprocmask, SIG_BLOCK, NULL, &mask, SET_SIZE);
  memcpy(&old_mask, &((ucontext_t *)context)->uc_sigmask, SET_SIZE);
  struct text text = {0};
  say(&text, "caught ");
  say_info(&text, info);
  say_signals(&text, "mask", mask);
  say_signals(&text, "was", old_mask);
  if ((uintptr_t)&text - (uintptr_t)alternate_stacks < sizeof alternate_stacks) {
    say(&text, " onstack");
  }
  note(EVENT, &text);
  if (signal == SIGSEGV && info->si_addr == trap) mprotect(trap, PAGE, PROT_READ | PROT_WRITE);
  errno = saved_errno;
}

static void catch_and_serve(int signal, siginfo_t *info, void *context) {
  int saved_errno = errno;
  catch(signal, info, context);
  if (shared->actors[self()].handlers < MAX_NESTED_HANDLERS) serve_in_handler();
  errno = saved_errno;
}

// signal, disposition, flags, mask
CALL(sigaction) {
  void *const handlers[] = {SIG_DFL, SIG_IGN, catch, catch_and_serve};
  const unsigned known = SA_NOCLDSTOP | SA_NOCLDWAIT | SA_ONSTACK | SA_RESTART | SA_NODEFER |
                         SA_RESETHAND | SA_SIGINFO;
  struct sigaction old, new = {.sa_sigaction = handlers[arg[1]], .sa_flags = arg[2] | SA_SIGINFO};
  memcpy(&new.sa_mask, &arg[3], SET_SIZE);
  if (sigaction(arg[0], &new, &old) == -1) return -1;
  uint64_t mask;
  memcpy(&mask, &old.sa_mask, SET_SIZE);
  const char *was = old.sa_handler == SIG_DFL ? "default" : "caught";
  say(out, " was=%s flags=0x%x", old.sa_handler == SIG_IGN ? "ignored" : was, old.sa_flags & known);
  say_signals(out, "mask", mask);
  return 0;
}

// how, set
CALL(sigprocmask) {
  uint64_t old;
  if (syscall(SYS_rt_sigprocmask, arg[0], &arg[1], &old, SET_SIZE) == -1) return -1;
  say_signals(out, "was", old);
  return 0;
}

CALL(sigpending) {
  uint64_t set;
  if (syscall(SYS_rt_sigpending, &set, SET_SIZE) == -1) return -1;
  say_signals(out, "set", set);
  return 0;
}

// mask
CALL(sigsuspend) {
  return syscall(SYS_rt_sigsuspend, &arg[0], SET_SIZE);
}

// set, timeout
CALL(sigtimedwait) {
  siginfo_t info;
  struct timespec time;
  long signal = syscall(SYS_rt_sigtimedwait, &arg[0], &info, timeout(arg[1], &time), SET_SIZE);
  if (signal == -1) return -1;
  say(out, " ");
  say_info(out, &info);
  return signal;
}

// An exec leaves Linux with no stack but stale flags, which `sigreturn` would fail to restore.
// Returns the size that the stack had.
long disable_alternate_stack(void) {
  stack_t old;
  require(sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, &old) == 0, "sigaltstack");
  return old.ss_size;
}

// kind of stack
CALL(sigaltstack) {
  stack_t old, new = {.ss_sp = alternate_stacks[self()], .ss_size = STACK_SIZE};
  if (arg[0] == STACK_OFF) new.ss_flags = SS_DISABLE;
  if (arg[0] == STACK_TINY) new.ss_size = 100;
  if (arg[0] == STACK_UNWRITABLE) {
    new.ss_sp = mmap(NULL, STACK_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  }
  if (syscall(SYS_sigaltstack, arg[0] == STACK_KEEP ? NULL : &new, &old) == -1) return -1;
  say(out, " flags=%d size=%lu", old.ss_flags, old.ss_size);
  return 0;
}

// A store that faults until a handler mends the page.
CALL(fault) {
  if (mprotect(trap, PAGE, PROT_READ) == -1) return -1;
  *(volatile char *)trap = 1;
  return 0;
}

RAW(kill)
RAW(tkill)
RAW(tgkill)

// pid, two signals. The second may come before a thread has taken the first.
CALL(kill_twice) {
  return syscall(SYS_kill, arg[0], arg[1]) ?: syscall(SYS_kill, arg[0], arg[2]);
}

// Shows that the thread ran on after its call, and tries to get away.
static long then(long action, long result) {
  struct text text = {0};
  say(&text, "ran on");
  note(EVENT, &text);
  if (action == THEN_EXIT) syscall(SYS_exit, 0);
  if (action == THEN_EXIT_GROUP) syscall(SYS_exit_group, 0);
  return action == THEN_EXEC ? exec_self() : result;
}

// pid, signal, what to do next
CALL(kill_then) {
  return then(arg[2], syscall(SYS_kill, arg[0], arg[1]));
}

// tid, signal, what to do next
CALL(tkill_then) {
  return then(arg[2], syscall(SYS_tkill, arg[0], arg[1]));
}
