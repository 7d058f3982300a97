// Small programs for the search. The first argument picks one, and the second says how it is run.

#define _GNU_SOURCE
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sem.h>
#include <sys/wait.h>
#include <unistd.h>

static int number, is_fixed;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_t threads[100];
static int slots[100], count;

static void *shared_page(void) {
  return mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
}

static void start_all(void *work(void *), int how_many) {
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 1 << 17);
  for (long index = 0; index < how_many; index++) pthread_create(&threads[index], &small, work, (void *)index);
}

static void join_all(int how_many) {
  for (int index = 0; index < how_many; index++) pthread_join(threads[index], NULL);
}

// Correct: each process or thread writes a word of its own, and then adds to a counter under a lock.

static int processes(int additions) {
  int *page = shared_page(), set = semget(IPC_PRIVATE, 1, 0600);
  semctl(set, 0, SETVAL, 1);
  for (int index = 0; index < number; index++) {
    if ((slots[index] = fork()) != 0) continue;
    page[1 + index] = 1;
    for (int round = 0; round < additions; round++) {
      semop(set, &(struct sembuf){.sem_op = -1}, 1);
      ++*page;
      semop(set, &(struct sembuf){.sem_op = +1}, 1);
    }
    _exit(0);
  }
  for (int index = 0; index < number; index++) waitpid(slots[index], NULL, 0);
  semctl(set, 0, IPC_RMID);
  return *page != number * additions;
}

static void *write_slot(void *index) {
  slots[(long)index] = 1;
  return NULL;
}

static void *add_twice(void *unused) {
  for (int round = 0; round < 2; round++) {
    pthread_mutex_lock(&lock);
    count++;
    pthread_mutex_unlock(&lock);
  }
  return NULL;
}

static sem_t tokens;

static void *add_with_token(void *unused) {
  for (int round = 0; round < 2; round++) {
    sem_wait(&tokens);
    count++;
    sem_post(&tokens);
  }
  return NULL;
}

// Correct too: one thread frees more blocks than its cache holds, while another allocates.
static long *blocks[9];

static void *free_all(void *unused) {
  for (int index = 0; index < 9; index++) {
    *(volatile long *)blocks[index] = 1;
    free(blocks[index]);
  }
  return NULL;
}

static int reuse_blocks(void) {
  for (int index = 0; index < 9; index++) blocks[index] = malloc(sizeof(long));
  start_all(free_all, 1);
  *(volatile long *)malloc(sizeof(long)) = 2;
  join_all(1);
  return 0;
}

// Each of the rest has a bug, unless it is fixed.

static char text[32] = "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa";
static volatile size_t text_size = sizeof text - 1;

static void *overwrite(void *unused) {
  if (is_fixed) pthread_mutex_lock(&lock);
  memset(text, 'b', text_size);
  if (is_fixed) pthread_mutex_unlock(&lock);
  return NULL;
}

static int library_copy(void) {
  char copy[32];
  start_all(overwrite, 1);
  if (is_fixed) pthread_mutex_lock(&lock);
  memcpy(copy, text, text_size);
  if (is_fixed) pthread_mutex_unlock(&lock);
  join_all(1);
  return copy[0] != copy[30];
}

static void *add_there(void *place) {
  __sync_fetch_and_add((int *)place, 1);
  return NULL;
}

static int own_stack(void) {
  volatile int total = 0;
  pthread_create(&threads[0], NULL, add_there, (void *)&total);
  if (is_fixed) __sync_fetch_and_add(&total, 1);
  else total++;
  join_all(1);
  return total != 2;
}

struct account {
  pthread_mutex_t lock;
  int balance;
};

static void *deposit(void *place) {
  struct account *account = place;
  if (is_fixed) pthread_mutex_lock(&account->lock);
  ++*(volatile int *)&account->balance;
  if (is_fixed) pthread_mutex_unlock(&account->lock);
  return NULL;
}

static int lock_on_stack(void) {
  struct account account = {PTHREAD_MUTEX_INITIALIZER};
  pthread_create(&threads[0], NULL, deposit, &account);
  deposit(&account);
  join_all(1);
  return account.balance != 2;
}

// The stacks and the data are in one mapping, so each thread takes all of it for its own stack.
static int one_mapping(void) {
  enum { STACK = 1 << 17 };
  char *memory = mmap(NULL, 3 * STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  pthread_attr_t given;
  pthread_attr_init(&given);
  for (int index = 0; index < 2; index++) {
    pthread_attr_setstack(&given, memory + (index + 1) * STACK, STACK);
    pthread_create(&threads[index], &given, deposit, memory);
  }
  join_all(2);
  return ((struct account *)memory)->balance != 2;
}

// In the first run the thread has long since ended when its work is looked at.
static int no_join(void) {
  start_all(write_slot, 1);
  for (volatile int lap = 0; lap < 100000; lap++);
  if (is_fixed) join_all(1);
  return !*(volatile int *)slots;
}

static volatile int events;

static void count_event(int signal) {
  events++;
}

static int handler(void) {
  sigset_t usr1;
  sigemptyset(&usr1);
  sigaddset(&usr1, SIGUSR1);
  signal(SIGUSR1, count_event);
  pid_t parent = getpid(), child = fork();
  if (child == 0) _exit(kill(parent, SIGUSR1));
  if (is_fixed) sigprocmask(SIG_BLOCK, &usr1, NULL);
  events++;
  if (is_fixed) sigprocmask(SIG_UNBLOCK, &usr1, NULL);
  waitpid(child, NULL, 0);
  return events != 2;
}

static sigjmp_buf way_out;

static void jump_out(int signal) {
  siglongjmp(way_out, 1);
}

static int jump(void) {
  signal(SIGUSR1, is_fixed ? count_event : jump_out);
  return sigsetjmp(way_out, 1) ? getppid() < 0 : raise(SIGUSR1);
}

// All but the last thread write two words. The last must look between the very first two stores.
static volatile int first, second, is_torn;

static void *write_or_look(void *index) {
  if (is_fixed) pthread_mutex_lock(&lock);
  if ((long)index == number - 1) is_torn = first && !second;
  else first = 1, second = 1;
  if (is_fixed) pthread_mutex_unlock(&lock);
  return NULL;
}

// Every thread takes the lock. It goes wrong only if one late thread does so before one early one.
static void *take_turn(void *index) {
  pthread_mutex_lock(&lock);
  if ((long)index == 3) first = 1;
  if ((long)index == number - 3) is_torn = !first && !is_fixed;
  pthread_mutex_unlock(&lock);
  return NULL;
}

static int in_threads(void *work(void *)) {
  start_all(work, number);
  join_all(number);
  return is_torn;
}

int main(int argc, char **argv) {
  const char *name = argv[1];
  number = atoi(argv[2]);
  is_fixed = argc > 3;
  if (!strcmp(name, "disjoint processes")) return processes(0);
  if (!strcmp(name, "locked processes")) return processes(2);
  if (!strcmp(name, "disjoint threads")) return in_threads(write_slot);
  if (!strcmp(name, "locked threads")) return in_threads(add_twice) || count != 2 * number;
  if (!strcmp(name, "threads with a token")) {
    return sem_init(&tokens, 0, 1) || in_threads(add_with_token) || count != 2 * number;
  }
  if (!strcmp(name, "reused blocks")) return reuse_blocks();
  if (!strcmp(name, "library copy")) return library_copy();
  if (!strcmp(name, "own stack")) return own_stack();
  if (!strcmp(name, "lock on a stack")) return lock_on_stack();
  if (!strcmp(name, "one mapping")) return one_mapping();
  if (!strcmp(name, "no join")) return no_join();
  if (!strcmp(name, "jump")) return jump();
  if (!strcmp(name, "handler")) return handler();
  if (!strcmp(name, "between two stores")) return in_threads(write_or_look);
  if (!strcmp(name, "late before early")) return in_threads(take_turn);
  abort();
}
