// What glibc asks of a kernel.

#include "parts.h"

static char *self;

static void arguments(void) {
  char path[256] = "", bytes[8];
  SHOW(getauxval(AT_PAGESZ));
  SHOW(getauxval(AT_UID) == getuid());
  SHOW(readlink("/proc/self/exe", path, sizeof path) > 0 && path[0] == '/');
  SHOW(readlink("/tmp", path, sizeof path));
  SHOW(getrandom(bytes, sizeof bytes, 0));
  SHOW(getrandom(bytes, sizeof bytes, 64));
  SHOW(getpwnam("nobody")->pw_uid);
  SHOW(isatty(1));
}

static sigjmp_buf escape;
static char alternate[65536];

static void on_overflow(int signal) {
  char local;
  stack_t now;
  sigaltstack(NULL, &now);
  SHOW(&local > alternate && &local < alternate + sizeof alternate);
  SHOW(now.ss_flags);
  SHOW(sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL));
  siglongjmp(escape, 1);
}

static int recurse(volatile int depth) {
  volatile char room[2000] = {1};
  return depth < 0 ? 0 : recurse(depth + 1) + room[0];
}

static void stack_overflow(void) {
  SHOW(sigaltstack(&(stack_t){.ss_sp = alternate, .ss_size = 100}, NULL));
  SHOW(sigaltstack(&(stack_t){.ss_sp = alternate, .ss_size = sizeof alternate}, NULL));
  sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_overflow, .sa_flags = SA_ONSTACK}, NULL);
  if (!sigsetjmp(escape, 1)) recurse(0);
  signal(SIGSEGV, SIG_DFL);
  recurse(0);
}

static volatile sig_atomic_t rang;
static volatile pid_t handled_by;

static void on_signal(int signal, siginfo_t *info, void *context) {
  volatile double noise = signal / 7.0;
  rang = info->si_code == SI_TKILL && info->si_pid == getpid() ? 2 : 1 + (noise < 0);
  handled_by = gettid();
}

static void handle(int signal, int flags) {
  sigaction(signal, &(struct sigaction){.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | flags}, NULL);
}

static void interrupted_arithmetic(void) {
  handle(SIGALRM, 0);
  ualarm(1000, 0);
  double sum = 0, laps = 0;
  while (!rang) sum += 0.5, laps++;
  SHOW(sum * 2 == laps);
  raise(SIGALRM);
  SHOW(rang);
}

static void *await_signal(void *tid) {
  sigset_t none;
  sigemptyset(&none);
  *(pid_t *)tid = gettid();
  return (void *)(long)sigsuspend(&none);
}

static void *take_signal(void *set) {
  siginfo_t info;
  return (void *)(long)(sigwaitinfo(set, &info) * 100 + (info.si_pid == getpid()));
}

static void signals_and_threads(void) {
  sigset_t set, pending;
  sigemptyset(&set);
  sigaddset(&set, SIGUSR1);
  pthread_sigmask(SIG_BLOCK, &set, NULL);
  handle(SIGUSR1, 0);
  pid_t tid;
  pthread_t thread = start(await_signal, &tid);
  kill(getpid(), SIGUSR1);
  join(thread);
  SHOW(handled_by == tid && tid != getpid());

  thread = start(take_signal, &set);
  pthread_kill(thread, SIGUSR1);
  sigpending(&pending);
  SHOW(sigismember(&pending, SIGUSR1));
  SHOW(join(thread));
  SHOW(sigtimedwait(&set, NULL, &(struct timespec){0, 1000}));
  thread = start(idle, NULL);
  pthread_cancel(thread);
  SHOW(join(thread) == (long)PTHREAD_CANCELED);
}

static void *take_lock(void *mutex) {
  return (void *)(long)pthread_mutex_lock(mutex);
}

static void robust_and_shared(void) {
  struct { pthread_mutex_t mutex; pthread_cond_t changed; sem_t held; int ready; } *page = shared(4096);
  pthread_mutexattr_t robust;
  pthread_condattr_t across;
  pthread_mutexattr_init(&robust);
  pthread_mutexattr_setpshared(&robust, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&page->mutex, &robust);
  pthread_condattr_init(&across);
  pthread_condattr_setpshared(&across, PTHREAD_PROCESS_SHARED);
  pthread_cond_init(&page->changed, &across);
  sem_init(&page->held, 1, 0);

  join(start(take_lock, &page->mutex));
  SHOW(pthread_mutex_lock(&page->mutex));
  pthread_mutex_consistent(&page->mutex);
  if (fork() == 0) {
    pthread_mutex_lock(&page->mutex);
    page->ready = 1;
    pthread_cond_signal(&page->changed);
    pthread_mutex_unlock(&page->mutex);
    sem_wait(&page->held);
    pthread_mutex_lock(&page->mutex);
    page->ready = 2;
    usleep(20000);
    raise(SIGKILL);
  }
  while (!page->ready) pthread_cond_wait(&page->changed, &page->mutex);
  SHOW(pthread_cond_timedwait(&page->changed, &page->mutex, &(struct timespec){time(NULL) - 1}));
  pthread_mutex_unlock(&page->mutex);
  sem_post(&page->held);
  while (*(volatile int *)&page->ready != 2) usleep(100);
  SHOW(pthread_mutex_lock(&page->mutex));
}

static void *outlive(void *first) {
  join(*(pthread_t *)first);
  SHOW(kill(getpid(), 0));
  exit(5);
}

static void first_thread_ends(void) {
  static pthread_t first;
  first = pthread_self();
  start(idle, NULL);
  start(outlive, &first);
  pthread_exit(NULL);
}

static void *replace(void *unused) {
  char pid[16];
  sprintf(pid, "%d", getpid());
  execl(self, self, pid, NULL);
  return NULL;
}

static void exec_from_thread(void) {
  start(idle, NULL);
  join(start(replace, NULL));
}

static void vfork_and_spawn(void) {
  volatile int changed = 0;
  pid_t child = vfork();
  if (child == 0) {
    usleep(1000);
    changed = 1;
    _exit(3);
  }
  SHOW(changed);
  SHOW(status_of(child, 0));
  SHOW(posix_spawn(&child, "/missing", NULL, NULL, (char *[]){self, NULL}, environ));
  SHOW(posix_spawn(&child, self, NULL, NULL, (char *[]){self, "0", NULL}, environ));
  SHOW(status_of(child, 0));
}

static void *tick(void *counter) {
  for (;; usleep(100)) ++*(volatile long *)counter;
}

static void stopped_threads(void) {
  volatile long *counter = shared(4096);
  pid_t child = fork();
  if (child == 0) join(start(tick, (void *)counter));
  while (*counter == 0) usleep(100);
  kill(child, SIGSTOP);
  SHOW(status_of(child, WUNTRACED));
  long before = *counter;
  usleep(5000);
  SHOW(*counter - before);
  kill(child, SIGCONT);
  while (*counter == before) usleep(100);
  kill(child, SIGTERM);
  SHOW(status_of(child, 0));
}

static void *raise_with_undo(void *set) {
  return (void *)(long)semop(*(int *)set, &(struct sembuf){0, +1, SEM_UNDO}, 1);
}

static void *wait_for_five(void *set) {
  return (void *)(long)semop(*(int *)set, &(struct sembuf){0, -5, 0}, 1);
}

static void threads_and_semaphores(void) {
  int set = semget(IPC_PRIVATE, 1, 0600);
  pid_t child = fork();
  if (child == 0) {
    join(start(raise_with_undo, &set));
    start(wait_for_five, &set);
    while (semctl(set, 0, GETNCNT) == 0) usleep(100);
    exit(semctl(set, 0, GETVAL));
  }
  SHOW(status_of(child, 0));
  SHOW(semctl(set, 0, GETVAL));
  SHOW(semctl(set, 0, GETNCNT));
  semctl(set, 0, IPC_RMID);
}

static void *sleep_on(void *word) {
  return (void *)syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, 0, NULL);
}

static void requeue(void) {
  static int from, to;
  pthread_t thread = start(sleep_on, &from);
  SHOW(syscall(SYS_futex, &from, FUTEX_CMP_REQUEUE_PRIVATE, 0, 1, &to, 7));
  while (syscall(SYS_futex, &from, FUTEX_CMP_REQUEUE_PRIVATE, 0, 1, &to, 0) == 0) usleep(100);
  SHOW(syscall(SYS_futex, &from, FUTEX_WAKE_PRIVATE, 1));
  SHOW(syscall(SYS_futex, &to, FUTEX_WAKE_PRIVATE, 1));
  SHOW(join(thread));
}

static void memory_and_files(void) {
  char *own = mmap(NULL, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), *common = shared(4096);
  *own = *common = 1;
  munmap(own + 4096, 4096);
  SHOW(madvise(own, 8192, MADV_DONTNEED));
  SHOW(madvise(common, 4096, MADV_DONTNEED));
  SHOW(madvise(common, 4096, MADV_FREE));
  SHOW(madvise(own, 4096, 999));
  SHOW(*own * 10 + *common);
  char *large = strcpy(malloc(1 << 20), "kept");
  SHOW(strcmp(realloc(large, 4 << 20), "kept"));

  int ends[2];
  char first[4], second[4];
  struct statfs system;
  pipe(ends);
  SHOW(writev(ends[1], (struct iovec[]){{"ab", 2}, {NULL, 0}, {"cd", 2}}, 3));
  SHOW(readv(ends[0], (struct iovec[]){{first, 4}, {second, 4}}, 2));
  SHOW(readv(ends[1], NULL, 0));
  SHOW(writev(ends[1], NULL, 1));
  SHOW(fsync(ends[1]));
  SHOW(statfs("/dev/shm", &system) ?: system.f_type);
  uid_t real, effective, saved;
  SHOW(setreuid(-1, getuid()));
  SHOW(getresuid(&real, &effective, &saved) ?: real == saved);
  SHOW(getrusage(9, &(struct rusage){0}));
}

int main(int argc, char **argv) {
  self = argv[0];
  if (argc > 1) return gettid() == atoi(argv[1]) ? 10 : 11;
  RUN(PART(arguments), PART(stack_overflow), PART(interrupted_arithmetic), PART(signals_and_threads),
      PART(robust_and_shared), PART(first_thread_ends), PART(exec_from_thread), PART(vfork_and_spawn),
      PART(stopped_threads), PART(threads_and_semaphores), PART(requeue), PART(memory_and_files));
}
