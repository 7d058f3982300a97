// Calls on semaphores, message queues and futexes.

#include "player.h"

#include <sys/msg.h>
#include <sys/sem.h>

struct message {
  long type;
  char bytes[256];
};

RAW(semget)
RAW(semctl)
RAW(msgget)
RAW(msgctl)

// id, number, change, flags, change to the other semaphore or 0, timeout
CALL(semop) {
  struct sembuf operations[] = {{arg[1], arg[2], arg[3]}, {!arg[1], arg[4], arg[3]}};
  struct timespec time;
  int count = arg[4] ? 2 : 1;
  if (arg[5] == NEVER) return syscall(SYS_semop, arg[0], operations, count);
  return syscall(SYS_semtimedop, arg[0], operations, count, timeout(arg[5], &time));
}

// id
CALL(sem_status) {
  for (int number = 0; number < 2; number++) {
    int value = semctl(arg[0], number, GETVAL);
    if (value == -1) return -1;
    say(out, " value=%d ncnt=%d zcnt=%d", value, semctl(arg[0], number, GETNCNT),
        semctl(arg[0], number, GETZCNT));
    say_id(out, "pid", semctl(arg[0], number, GETPID));
  }
  return 0;
}

// id, type, length, flags
CALL(msgsnd) {
  struct message message = {arg[1], {shared->step.letter}};
  return syscall(SYS_msgsnd, arg[0], &message, arg[2], arg[3]);
}

// id, type, length, flags
CALL(msgrcv) {
  struct message message;
  long length = syscall(SYS_msgrcv, arg[0], &message, arg[2], arg[1], arg[3]);
  if (length > 0) say(out, " type=%ld %c", message.type, message.bytes[0]);
  return length;
}

// id, bytes that the queue may hold
CALL(msg_resize) {
  struct msqid_ds queue;
  if (msgctl(arg[0], IPC_STAT, &queue) == -1) return -1;
  queue.msg_qbytes = arg[1];
  return msgctl(arg[0], IPC_SET, &queue);
}

// POSIX asks for a process id, but Linux records the thread's when it hands a message to a waiter.
static pid_t process_of(pid_t id) {
  int actor = actor_named(id);
  return actor == -1 ? id : shared->actors[actor].pid;
}

// id
CALL(msg_status) {
  struct msqid_ds queue;
  if (msgctl(arg[0], IPC_STAT, &queue) == -1) return -1;
  say(out, " messages=%lu bytes=%lu", queue.msg_qnum, queue.msg_cbytes);
  say_id(out, "sender", queue.msg_lspid);
  say_id(out, "receiver", process_of(queue.msg_lrpid));
  return 0;
}

//
int *futex_word(long name) {
  static int private_words[2];
  return name < SHARED_A ? &private_words[name] : &shared->futex_words[name - SHARED_A];
}

// word, operation, expected value, timeout, bitset. With a bitset the timeout is a time of day,
// so only NEVER means the same on both kernels.
CALL(futex_wait) {
  struct timespec time;
  return syscall(SYS_futex, futex_word(arg[0]), arg[1], arg[2], timeout(arg[3], &time), NULL, arg[4]);
}

// word, operation, how many, bitset
CALL(futex_wake) {
  return syscall(SYS_futex, futex_word(arg[0]), arg[1], arg[2], NULL, NULL, arg[3]);
}

// word, operation, how many to wake, how many to move, other word, expected value
CALL(futex_requeue) {
  return syscall(SYS_futex, futex_word(arg[0]), arg[1], arg[2], arg[3], futex_word(arg[4]), arg[5]);
}
