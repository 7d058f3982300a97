// Futex calls that change their words: priority inheritance, robust lists and FUTEX_WAKE_OP.

#include "player.h"

#include "deadline.h"

// word. Says who holds it as a lock.
CALL(lock_word) {
  unsigned value = *futex_word(arg[0]);
  say_id(out, "holder", value & FUTEX_TID_MASK);
  say(out, " waiters=%d died=%d", !!(value & FUTEX_WAITERS), !!(value & FUTEX_OWNER_DIED));
  return 0;
}

// word, value, more bits
CALL(store_word) {
  *futex_word(arg[0]) = arg[1] | arg[2];
  return 0;
}

// word, operation, timeout, expected value, other word
CALL(futex_pi) {
  bool is_date = arg[1] & FUTEX_CLOCK_REALTIME || (arg[1] & FUTEX_CMD_MASK) == FUTEX_LOCK_PI;
  clockid_t clock = is_date ? CLOCK_REALTIME : CLOCK_MONOTONIC;
  struct timespec time, *end = deadline_on(clock, arg[2], &time);
  return syscall(SYS_futex, futex_word(arg[0]), arg[1], arg[3], end, futex_word(arg[4]), 0);
}

// word. Makes it the one priority-inheritance mutex on the thread's robust list.
CALL(robust_lock) {
  static struct {
    struct robust_list_head head;
    struct robust_list link;
  } lists[MAX_ACTORS];
  struct robust_list_head *head = &lists[self()].head, *known;
  struct robust_list *link = &lists[self()].link;
  size_t length;
  link->next = &head->list;
  *head = (struct robust_list_head){{(void *)link + 1}, (char *)futex_word(arg[0]) - (char *)link};
  if (syscall(SYS_set_robust_list, head, sizeof *head) == -1) return -1;
  if (syscall(SYS_get_robust_list, 0, &known, &length) == -1) return -1;
  say(out, " same=%d length=%lu", known == head, length);
  return 0;
}

// word, operation, how many on each word, other word, encoded change, the other word's value
CALL(futex_wake_op) {
  int *other = futex_word(arg[3]);
  *other = arg[5];
  long result = syscall(SYS_futex, futex_word(arg[0]), arg[1], arg[2], arg[2], other, arg[4]);
  say(out, " word=%d", *other);
  *other = 0;
  return result;
}

// two words, their flags, the value expected of the second, timeout, clock
CALL(futex_waitv) {
  enum { SYSCALL = 449 };
  struct {
    uint64_t value;
    int *address;
    uint32_t flags, reserved;
  } entries[] = {{0, futex_word(arg[0]), arg[2]}, {arg[3], futex_word(arg[1]), arg[2]}};
  struct timespec time;
  return syscall(SYSCALL, entries, LENGTH(entries), 0, deadline_on(arg[5], arg[4], &time), arg[5]);
}
