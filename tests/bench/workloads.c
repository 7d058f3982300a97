// The benchmarks' loops in C, for the host's Linux, for qemu-user and for kernlet alike.
// `workloads NAME COUNT` runs one COUNT times.

#define _GNU_SOURCE
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PAGE = 4096, COW_PAGES = 100 };

static void require(int ok, const char *what) {
  if (ok) return;
  perror(what);
  exit(1);
}

static void touch(int id) {
  volatile int *word = shmat(id, NULL, 0);
  require(word != (void *)-1, "shmat");
  *word = 1;
  shmdt((void *)word);
}

static void attach(long count) {
  int id = shmget(IPC_PRIVATE, PAGE, 0600);
  while (count--) touch(id);
  shmctl(id, IPC_RMID, NULL);
}

static void segment(long count) {
  while (count--) attach(1);
}

static void forks(long count) {
  while (count--) {
    if (fork() == 0) _exit(0);
    require(wait(NULL) > 0, "wait");
  }
}

static void ping_pong(long count) {
  int set = semget(IPC_PRIVATE, 2, 0600);
  int is_child = fork() == 0;
  while (count--) {
    require(semop(set, &(struct sembuf){0, is_child ? -1 : +1, 0}, 1) == 0, "semop");
    require(semop(set, &(struct sembuf){1, is_child ? +1 : -1, 0}, 1) == 0, "semop");
  }
  if (is_child) _exit(0);
  wait(NULL);
  semctl(set, 0, IPC_RMID);
}

static volatile char *map(long pages) {
  return mmap(NULL, pages * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

static void copy_on_write(long count) {
  volatile char *pages = map(COW_PAGES);
  for (int page = 0; page < COW_PAGES; page++) pages[page * PAGE] = 1;
  for (; count > 0; count -= COW_PAGES) {
    if (fork() == 0) {
      for (int page = 0; page < COW_PAGES; page++) pages[page * PAGE] = 2;
      _exit(0);
    }
    wait(NULL);
  }
}

static volatile char *guarded;

static void repair(int signal) {
  mprotect((void *)guarded, PAGE, PROT_READ | PROT_WRITE);
}

static void handled_fault(long count) {
  guarded = map(1);
  signal(SIGSEGV, repair);
  while (count--) {
    mprotect((void *)guarded, PAGE, PROT_READ);
    *guarded = 1;
  }
}

// One run of the program that `explore` is timed on.
static void race(long count) {
  int id = shmget(IPC_PRIVATE, PAGE, 0600);
  volatile int *counter = shmat(id, NULL, 0);
  shmctl(id, IPC_RMID, NULL);
  int is_child = fork() == 0;
  while (count--) *counter = *counter + 1;
  if (is_child) _exit(0);
  wait(NULL);
}

static void sieve(long count) {
  static char composite[2000000];
  long primes = 0;
  while (count--) {
    memset(composite, 0, sizeof composite);
    for (long number = 2; number < sizeof composite; number++) {
      if (composite[number]) continue;
      primes++;
      for (long multiple = number * 2; multiple < sizeof composite; multiple += number) composite[multiple] = 1;
    }
  }
  printf("%ld\n", primes);
}

static int compare(const void *one, const void *other) {
  return (*(int *)one > *(int *)other) - (*(int *)one < *(int *)other);
}

static void sort(long count) {
  static int numbers[100000];
  uint32_t state = 1;
  while (count--) {
    for (int index = 0; index < 100000; index++) numbers[index] = state = state * 1664525 + 1013904223;
    qsort(numbers, 100000, sizeof(int), compare);
  }
  printf("%d\n", numbers[50000]);
}

static void hash(long count) {
  static uint8_t bytes[1 << 20];
  uint64_t state = 14695981039346656037u;
  while (count--) {
    for (long index = 0; index < sizeof bytes; index++) {
      state = (state ^ bytes[index]) * 1099511628211u;
      bytes[index] = state >> 32;
    }
  }
  printf("%lx\n", state);
}

int main(int argc, char **argv) {
#define WORKLOAD(name) {#name, name}
  static const struct {
    const char *name;
    void (*run)(long);
  } workloads[] = {
    WORKLOAD(attach), WORKLOAD(segment), WORKLOAD(forks), WORKLOAD(ping_pong),
    WORKLOAD(copy_on_write), WORKLOAD(handled_fault), WORKLOAD(race),
    WORKLOAD(sieve), WORKLOAD(sort), WORKLOAD(hash),
  };
  for (int index = 0; argc == 3 && index < sizeof workloads / sizeof *workloads; index++) {
    if (strcmp(argv[1], workloads[index].name) != 0) continue;
    workloads[index].run(atol(argv[2]));
    return 0;
  }
  return 2;
}
