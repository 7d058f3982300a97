// Whom a signal is for, when it is taken, and what a fatal one or a stop does to threads.

#include "parts.h"

#define SS_AUTODISARM (1U << 31)
#define SA_UNSUPPORTED 0x400

static sigset_t set_of(int signal) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, signal);
  return set;
}

static void change_mask(int how, int signal) {
  sigset_t set = set_of(signal);
  pthread_sigmask(how, &set, NULL);
}

static void block_all(void) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, NULL);
}

static siginfo_t taken;

static int take_any(void) {
  sigset_t all;
  sigfillset(&all);
  return syscall(SYS_rt_sigtimedwait, &all, &taken, &(struct timespec){0}, 8);
}

static volatile pid_t handled_by;
static void note_thread(int signal) { handled_by = gettid(); }

static void order_of_taking(void) {
  block_all();
  int for_process[] = {SIGRTMIN + 1, SIGRTMIN, SIGHUP, SIGHUP, SIGRTMIN, SIGFPE, SIGTERM};
  for (int index = 0; index < 7; index++) kill(getpid(), for_process[index]);
  raise(SIGTERM), raise(SIGSYS);
  for (int count = 0; count < 9; count++) SHOW(take_any()), SHOW(taken.si_code);
}

static void *send_and_end(void *unused) {
  kill(gettid(), SIGUSR1);
  raise(SIGUSR2);
  return NULL;
}

static void outlives_a_thread(void) {
  block_all();
  join(start(send_and_end, NULL));
  SHOW(take_any());
  SHOW(take_any());
}

static void wait_for_other(int signal) {
  while (!handled_by) usleep(1000);
}

static void *send_both_to_leader(void *unused) {
  change_mask(SIG_UNBLOCK, SIGUSR2);
  await_sleep(getpid());
  kill(getpid(), SIGUSR1), kill(getpid(), SIGUSR2);
  return idle(NULL);
}

// The first handler blocks the second signal, and waits until another thread has taken that.
static void handed_over(void) {
  struct sigaction first = {.sa_handler = wait_for_other, .sa_mask = set_of(SIGUSR2)};
  sigaction(SIGUSR1, &first, NULL);
  signal(SIGUSR2, note_thread);
  block_all();
  start(send_both_to_leader, NULL);
  sigset_t none = {0};
  SHOW(sigsuspend(&none));
  SHOW(handled_by != getpid());
}

static void *signal_own_process(void *unused) {
  await_sleep(getpid());
  kill(getpid(), SIGUSR1);
  return idle(NULL);
}

static void leader_is_asked_first(void) {
  signal(SIGUSR1, note_thread);
  start(signal_own_process, NULL);
  SHOW(pause());
  SHOW(handled_by == getpid());
}

static volatile int *escaped;

static void *kill_and_escape(void *signal) {
  kill(getpid(), (long)signal);
  *escaped = 1;
  execl("/proc/self/exe", "signals", "escaped", NULL);
  _exit(0);
}

static void no_way_out(void) {
  escaped = shared(4);
  for (long *signal = (long[]){SIGKILL, SIGTERM, SIGRTMIN, 0}; *signal; signal++) {
    pid_t child = fork();
    if (child == 0) join(start(kill_and_escape, (void *)*signal));
    SHOW(status_of(child, 0));
    SHOW(*escaped);
  }
}

static void first_fatal_signal_counts(void) {
  pid_t child = fork();
  if (child == 0) idle(NULL);
  await_sleep(child);
  kill(child, SIGTERM), kill(child, SIGKILL);
  SHOW(status_of(child, 0));
}

static void killed_in_vfork(void) {
  int gate[2], started[2];
  char byte;
  pipe(gate), pipe(started);
  pid_t child = fork();
  if (child == 0) {
    close(gate[1]);
    if (vfork() == 0) write(started[1], "", 1), read(gate[0], &byte, 1);
    _exit(0);
  }
  read(started[0], &byte, 1);
  kill(child, SIGUSR1);
  SHOW(status_of(child, 0));
}

static void *raise_and_exec(void *unused) {
  raise(SIGUSR2);
  execl("/proc/self/exe", "signals", "pending", NULL);
}

static void pending_across_exec(void) {
  block_all();
  raise(SIGINT), kill(getpid(), SIGUSR1);
  join(start(raise_and_exec, NULL));
}

static int ends[2], semaphore, queue;
static int *word;
static void *reader(void *unused) { return (void *)read(ends[0], &(char){0}, 1); }
static void *receiver(void *unused) { return (void *)msgrcv(queue, &(long[2]){0}, 1, 0, 0); }
static void *lowerer(void *unused) { return (void *)(long)semop(semaphore, &(struct sembuf){0, -1}, 1); }
static void *waiter(void *unused) { return (void *)syscall(SYS_futex, word, FUTEX_WAIT, 0, NULL); }

static void stopped_takes_nothing(void) {
  int ready[2];
  pipe(ends), pipe(ready);
  word = shared(4);
  semaphore = semget(IPC_PRIVATE, 1, 0600), queue = msgget(IPC_PRIVATE, 0600);
  pid_t child = fork();
  if (child == 0) {
    pthread_t threads[] = {start_blocked(reader, 0), start_blocked(receiver, 0),
                           start_blocked(lowerer, 0), start_blocked(waiter, 0)};
    write(ready[1], "", 1);
    for (int index = 0; index < 4; index++) printf("thread %d: %ld\n", index, join(threads[index]));
    exit(0);
  }
  read(ready[0], &(char){0}, 1);
  kill(child, SIGSTOP);
  SHOW(status_of(child, WUNTRACED));
  write(ends[1], "x", 1), msgsnd(queue, &(long[2]){1}, 1, 0), semop(semaphore, &(struct sembuf){0, 1}, 1);
  *word = 1;
  SHOW(syscall(SYS_futex, word, FUTEX_WAKE, 1));
  usleep(10000);
  struct msqid_ds state;
  SHOW(poll(&(struct pollfd){ends[0], POLLIN}, 1, 0));
  SHOW(msgctl(queue, IPC_STAT, &state) ?: state.msg_qnum);
  SHOW(semctl(semaphore, 0, GETVAL));
  kill(child, SIGCONT);
  SHOW(status_of(child, 0));
  semctl(semaphore, 0, IPC_RMID), msgctl(queue, IPC_RMID, NULL);
}

static void past_the_limit(void) {
  block_all();
  setrlimit(RLIMIT_SIGPENDING, &(struct rlimit){0, 0});
  SHOW(tgkill(getpid(), gettid(), SIGRTMIN));
  SHOW(tgkill(getpid(), gettid(), SIGUSR1));
  SHOW(kill(getpid(), SIGUSR2));
  SHOW(kill(getpid(), SIGRTMIN) + kill(getpid(), SIGRTMIN));
  for (int count = 0; count < 4; count++) SHOW(take_any()), SHOW(taken.si_pid == getpid());
}

static char alternate[65536];

static void show_stack(int signal) {
  stack_t now;
  SHOW(sigaltstack(NULL, &now) ?: now.ss_flags);
  SHOW(sigaltstack(&(stack_t){.ss_sp = alternate, .ss_size = sizeof alternate / 2}, NULL));
}

static void stack_is_restored(void) {
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = show_stack, .sa_flags = SA_ONSTACK}, NULL);
  for (int *flags = (int[]){SS_DISABLE, 0, SS_AUTODISARM, -1}; *flags != -1; flags++) {
    stack_t stack = {.ss_sp = alternate, .ss_size = sizeof alternate, .ss_flags = *flags};
    SHOW(sigaltstack(&stack, NULL));
    raise(SIGUSR1);
    SHOW(sigaltstack(NULL, &stack) ?: stack.ss_flags);
  }
}

static void show_code(int signal, siginfo_t *info, void *context) { SHOW(info->si_code); }

static void no_room_for_a_frame(void) {
  void *guard = mmap(NULL, 65536, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  sigaltstack(&(stack_t){.ss_sp = guard, .ss_size = 65536}, NULL);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = note_thread, .sa_flags = SA_ONSTACK}, NULL);
  sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = show_code, .sa_flags = SA_SIGINFO}, NULL);
  SHOW(raise(SIGUSR1));
  SHOW(handled_by);
  change_mask(SIG_BLOCK, SIGSEGV);
  raise(SIGUSR1);
}

static void unknown_flags(void) {
  struct sigaction action = {.sa_handler = note_thread, .sa_flags = SA_RESTART | SA_UNSUPPORTED};
  sigaction(SIGUSR1, &action, NULL), sigaction(SIGUSR1, NULL, &action);
  SHOW(action.sa_flags & (SA_RESTART | SA_UNSUPPORTED));
}

int main(int argc, char **argv) {
  if (argc > 1) {
    for (int count = 0; count < 3; count++) SHOW(take_any());
    return 7;
  }
  RUN(PART(order_of_taking), PART(outlives_a_thread), PART(handed_over), PART(leader_is_asked_first),
      PART(no_way_out), PART(first_fatal_signal_counts), PART(killed_in_vfork),
      PART(pending_across_exec), PART(stopped_takes_nothing), PART(past_the_limit),
      PART(stack_is_restored), PART(no_room_for_a_frame), PART(unknown_flags));
}
