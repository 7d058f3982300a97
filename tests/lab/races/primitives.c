// Each case hands data over by one means. With a second argument it leaves that means out, and races.

#define _GNU_SOURCE
#include <fcntl.h>
#include <mqueue.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/msg.h>
#include <sys/sem.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <threads.h>
#include <time.h>
#include <unistd.h>

#define RELAXED memory_order_relaxed
#define SYNC(...) if (!racy) { __VA_ARGS__; }
#define UNTIL(...) while (!(__VA_ARGS__)) sched_yield()

static int racy, ends[2], id;
volatile int data, sink;
char text[64];
static struct { pthread_mutex_t mutex; sem_t sem; atomic_int flag; volatile int data; } *page;

static void *start(void *job) {
  ((void (*)(int))job)(1);
  return NULL;
}

// A job runs twice at once, as number 0 and as number 1.
static void in_threads(void (*job)(int)) {
  pthread_t thread;
  pthread_create(&thread, NULL, start, job);
  job(0);
  pthread_join(thread, NULL);
}

static void in_processes(void (*job)(int)) {
  if (fork() == 0) job(1), _exit(0);
  job(0);
  wait(NULL);
}

static pthread_mutex_t plain = PTHREAD_MUTEX_INITIALIZER, special;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t readers = PTHREAD_RWLOCK_INITIALIZER;
static pthread_spinlock_t spinning;
static pthread_barrier_t meeting;
static pthread_key_t key;
static sem_t posted;
static mtx_t c11_mutex;
static cnd_t c11_changed;
static atomic_int word;
static atomic_bool byte;
static atomic_flag taken = ATOMIC_FLAG_INIT;
static int ready;

static void mutex(int me) {
  SYNC(pthread_mutex_lock(&plain));
  data++, sched_yield();
  SYNC(pthread_mutex_unlock(&plain));
}

static void trylock(int me) {
  SYNC(UNTIL(pthread_mutex_trylock(&plain) == 0));
  data++, sched_yield();
  SYNC(pthread_mutex_unlock(&plain));
}

static void robust_recursive_pi(int me) {
  SYNC(pthread_mutex_lock(&special), pthread_mutex_lock(&special));
  data++, sched_yield();
  SYNC(pthread_mutex_unlock(&special), pthread_mutex_unlock(&special));
}

static void condition(int me) {
  if (me) data = 1;
  SYNC(
    pthread_mutex_lock(&plain);
    if (me) ready = 1, pthread_cond_signal(&changed);
    while (!ready) pthread_cond_wait(&changed, &plain);
    pthread_mutex_unlock(&plain));
  if (!me) sink = data;
}

static void rwlock(int me) {
  if (me) { SYNC(pthread_rwlock_wrlock(&readers)); data++, sched_yield(); SYNC(pthread_rwlock_unlock(&readers)); }
  pthread_rwlock_rdlock(&readers);
  (void)data, sched_yield();
  pthread_rwlock_unlock(&readers);
}

static void spinlock(int me) {
  SYNC(pthread_spin_lock(&spinning));
  data++;
  SYNC(pthread_spin_unlock(&spinning));
}

static void barrier(int me) {
  for (int round = 0; round < 4; round++) {
    if (round % 2 == me) data++;
    SYNC(pthread_barrier_wait(&meeting));
  }
}

static void semaphore(int me) {
  if (me) data = 1;
  SYNC(me ? sem_post(&posted) : sem_wait(&posted));
  if (!me) sink = data;
}

static void set_data(void) { data = 1, sched_yield(); }

static void once(int me) {
  static pthread_once_t control = PTHREAD_ONCE_INIT;
  racy ? set_data() : (void)pthread_once(&control, set_data);
  (void)data;
}

static void c11_threads(int me) {
  static once_flag control = ONCE_FLAG_INIT;
  racy ? set_data() : call_once(&control, set_data);
  SYNC(
    mtx_lock(&c11_mutex);
    if (me) ready = 1, cnd_broadcast(&c11_changed);
    while (!ready) cnd_wait(&c11_changed, &c11_mutex);
    data++;
    mtx_unlock(&c11_mutex));
}

static void get_data(void) { sink = data; }

#define HAND_OVER(name, flag, release, acquire) static void name(int me) { \
  if (me) set_data(); \
  if (me && racy) atomic_store_explicit(&flag, 1, RELAXED); \
  if (me && !racy) release; \
  if (!me && racy) UNTIL(atomic_load_explicit(&flag, RELAXED)); \
  if (!me && !racy) { acquire; } \
  if (!me) get_data(); \
}
HAND_OVER(seq_cst, word, word = 1, UNTIL(word))
HAND_OVER(seq_cst_byte, byte, byte = 1, UNTIL(byte))
HAND_OVER(release_acquire, word, atomic_store_explicit(&word, 1, memory_order_release),
  UNTIL(atomic_load_explicit(&word, memory_order_acquire)))
HAND_OVER(release_acquire_byte, byte, atomic_store_explicit(&byte, 1, memory_order_release),
  UNTIL(atomic_load_explicit(&byte, memory_order_acquire)))
HAND_OVER(fences, word, (atomic_thread_fence(memory_order_release), atomic_store_explicit(&word, 1, RELAXED)),
  UNTIL(atomic_load_explicit(&word, RELAXED)); atomic_thread_fence(memory_order_acquire))
HAND_OVER(exchange, word, atomic_exchange(&word, 1), UNTIL(atomic_fetch_or(&word, 0)))

static void flag_too_early(int me) {
  if (me && racy) byte = 1, data = 1;
  if (me && !racy) data = 1, byte = 1;
  if (!me) { UNTIL(byte); sink = data; }
}

static void test_and_set(int me) {
  SYNC(UNTIL(!atomic_flag_test_and_set(&taken)));
  data++, sched_yield();
  SYNC(atomic_flag_clear(&taken));
}

static void compare_exchange(int me) {
  for (int free = 0; !atomic_compare_exchange_weak(&word, &free, 1); free = 0) sched_yield();
  data++;
  if (racy) atomic_store_explicit(&word, 0, RELAXED);
  else atomic_store_explicit(&word, 0, memory_order_release);
}

static void counter(int me) {
  if (me && racy) data++;
  else __atomic_fetch_add(&data, 1, __ATOMIC_RELAXED);
}

static void stop_flag(int me) {
  if (me) racy ? data = 1 : (byte = 1);
  else if (racy) UNTIL(data);
  else UNTIL(atomic_load_explicit(&byte, RELAXED));
}

// Only debug information tells this from a plain variable.
static void relaxed_byte(int me) {
  if (racy) data = 1;
  else if (me) atomic_store_explicit(&byte, 1, RELAXED);
  else UNTIL(atomic_load_explicit(&byte, RELAXED));
}

static void copying(int me) {
  SYNC(pthread_mutex_lock(&plain));
  memcpy(text, getenv("NONE") ?: "a string of more than a word", 20 + racy);
  SYNC(pthread_mutex_unlock(&plain));
}

static void formatting(int me) {
  char own[64];
  sprintf(racy ? text : own, "%d %s", me, "words");
}

static void tokens(int me) {
  char own[] = "one two", *rest;
  racy ? strtok(own, " ") : strtok_r(own, " ", &rest);
}

static void reading(int me) {
  if (me) read(open("/dev/zero", O_RDONLY), text, 8);
  SYNC(pthread_barrier_wait(&meeting));
  if (!me) sink = strlen(text);
}

static void *add(void *counter) {
  ++*(volatile int *)counter;
  return NULL;
}

static void stack(int me) {
  volatile int local = 0;
  pthread_t thread;
  pthread_create(&thread, NULL, add, (void *)&local);
  if (racy) local++;
  pthread_join(thread, NULL);
  local++;
}

static void *churn(void *done) {
  volatile char local[256];
  for (int size = 8; size < 400000; size *= 7) {
    char *block = malloc(size);
    block[0] = block[size - 1] = local[size % 256] = 1;
    pthread_setspecific(key, realloc(block, 2 * size));
    free(pthread_getspecific(key));
  }
  pthread_setspecific(key, malloc(8));
  if (done) sem_post(done);
  return NULL;
}

// Stacks, arenas and blocks pass from thread to thread.
static void reuse(int me) {
  if (racy) data++;
  for (int round = 0; round < 4; round++) {
    pthread_t thread;
    pthread_create(&thread, NULL, churn, me ? &posted : NULL);
    if (me) pthread_detach(thread), sem_wait(&posted), sched_yield();
    else pthread_join(thread, NULL);
  }
}

static void *idle(void *unused) {
  for (;;) pause();
}

static void library(int me) {
  if (racy) data++;
  time_t now = time(NULL);
  struct tm parts;
  pthread_t thread;
  printf("%d %f %s\n", rand(), strtod("1.5", NULL), strerror(1));
  fprintf(stderr, "%d\n", localtime_r(&now, &parts)->tm_year);
  putchar('.'), fflush(stdout), puts("held back until exit");
  FILE *file = fopen("/dev/null", "w");
  fputs("text", file), fclose(file);
  pthread_create(&thread, NULL, idle, NULL);
  pthread_detach(thread);
}

static void shared_mutex(int me) {
  SYNC(pthread_mutex_lock(&page->mutex));
  page->data++, sched_yield();
  SYNC(pthread_mutex_unlock(&page->mutex));
}

static void file_lock(int me) {
  int file = open("/tmp/lock", O_CREAT | O_RDWR, 0600);
  SYNC(flock(file, LOCK_EX));
  page->data++, sched_yield();
  close(file);
}

static void record_lock(int me) {
  int file = open("/tmp/lock", O_CREAT | O_RDWR, 0600);
  SYNC(lockf(file, F_LOCK, 1));
  page->data++, sched_yield();
  SYNC(lockf(file, F_ULOCK, 1));
}

#define BETWEEN(name, send, receive) static void name(int me) { \
  long message[2] = {1, 1}; \
  if (me) page->data = 1; \
  SYNC(if (me) send; else receive); \
  if (!me) sink = page->data; \
}
static sigset_t user_signal;
static int event, sockets[2], queue, set;
BETWEEN(shared_semaphore, sem_post(&page->sem), sem_wait(&page->sem))
BETWEEN(shared_atomic, page->flag = 1, UNTIL(page->flag))
BETWEEN(system_v_semaphore, semop(set, &(struct sembuf){0, 1}, 1), semop(set, &(struct sembuf){0, -1}, 1))
BETWEEN(system_v_queue, msgsnd(id, message, 8, 0), msgrcv(id, message, 8, 0, 0))
BETWEEN(posix_queue, mq_send(queue, "", 1, 0), mq_receive(queue, (char *)message, 8, NULL))
BETWEEN(pipe_byte, write(ends[1], "", 1), read(ends[0], message, 1))
BETWEEN(pipe_end, close(ends[1]), (close(ends[1]), read(ends[0], message, 1)))
BETWEEN(polling, write(ends[1], "", 1), poll(&(struct pollfd){ends[0], POLLIN}, 1, -1))
BETWEEN(socket_pair, send(sockets[0], "", 1, 0), recv(sockets[1], message, 1, 0))
BETWEEN(event_counter, write(event, message, 8), read(event, message, 8))
BETWEEN(signals, kill(getppid(), SIGUSR1), sigwaitinfo(&user_signal, NULL))
BETWEEN(waiting, _exit(0), wait(NULL))

#define THREADS(job) {#job, in_threads, job}
#define PROCESSES(job) {#job, in_processes, job}
static const struct { const char *name; void (*run)(void (*)(int)), (*job)(int); } CASES[] = {
  THREADS(mutex), THREADS(trylock), THREADS(robust_recursive_pi), THREADS(condition), THREADS(rwlock),
  THREADS(spinlock), THREADS(barrier), THREADS(semaphore), THREADS(once), THREADS(c11_threads),
  THREADS(seq_cst), THREADS(seq_cst_byte), THREADS(release_acquire), THREADS(release_acquire_byte),
  THREADS(fences), THREADS(exchange), THREADS(flag_too_early), THREADS(test_and_set),
  THREADS(compare_exchange), THREADS(counter), THREADS(stop_flag), THREADS(relaxed_byte),
  THREADS(copying), THREADS(formatting), THREADS(tokens), THREADS(reading), THREADS(stack),
  THREADS(reuse), THREADS(library), PROCESSES(shared_mutex), PROCESSES(file_lock),
  PROCESSES(record_lock), PROCESSES(shared_semaphore), PROCESSES(shared_atomic),
  PROCESSES(system_v_semaphore), PROCESSES(system_v_queue), PROCESSES(posix_queue),
  PROCESSES(pipe_byte), PROCESSES(pipe_end), PROCESSES(polling), PROCESSES(socket_pair),
  PROCESSES(event_counter), PROCESSES(signals), PROCESSES(waiting),
};

static void set_up(void) {
  page = mmap(NULL, sizeof *page, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  pthread_mutexattr_t kind;
  pthread_mutexattr_init(&kind);
  pthread_mutexattr_setpshared(&kind, PTHREAD_PROCESS_SHARED);
  pthread_mutex_init(&page->mutex, &kind);
  pthread_mutexattr_setrobust(&kind, PTHREAD_MUTEX_ROBUST);
  pthread_mutexattr_setprotocol(&kind, PTHREAD_PRIO_INHERIT);
  pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_RECURSIVE);
  pthread_mutex_init(&special, &kind);
  pthread_spin_init(&spinning, 0), pthread_barrier_init(&meeting, NULL, 2), pthread_key_create(&key, free);
  sem_init(&posted, 0, 0), sem_init(&page->sem, 1, 0), mtx_init(&c11_mutex, mtx_plain), cnd_init(&c11_changed);
  pipe(ends), socketpair(AF_UNIX, SOCK_STREAM, 0, sockets), event = eventfd(0, 0);
  id = msgget(IPC_PRIVATE, 0600), set = semget(IPC_PRIVATE, 1, 0600);
  queue = mq_open("/queue", O_CREAT | O_RDWR, 0600, &(struct mq_attr){.mq_maxmsg = 1, .mq_msgsize = 8});
  sigaddset(&user_signal, SIGUSR1), sigprocmask(SIG_BLOCK, &user_signal, NULL);
}

// With no argument it lists the cases.
int main(int argc, char **argv) {
  racy = argc > 2;
  set_up();
  for (size_t index = 0; index < sizeof CASES / sizeof *CASES; index++) {
    if (argc == 1) puts(CASES[index].name);
    else if (!strcmp(argv[1], CASES[index].name)) CASES[index].run(CASES[index].job);
  }
}
