// A child stores to a segment at another address, and then the parent meets a signal and a fault.

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

int own;
char buffer[8];
__thread int local = 7;

void handler(int signal) {
  own = signal;
}

double half(double x) {
  return x / 2;
}

void child(int id, int *first, int out) {
  int *second = shmat(id, NULL, 0);
  shmdt(first);
  own = 99;
  *second = 42;
  write(out, "hello", 5);
  exit(0);
}

void ready(void) {}

int main(void) {
  int id = shmget(IPC_PRIVATE, 4096, 0600), ends[2];
  int *first = shmat(id, NULL, 0);
  pipe(ends);
  signal(SIGUSR1, handler);
  write(1, "starting\n", 9);
  ready();
  if (fork() == 0) child(id, first, ends[1]);
  read(ends[0], buffer, 5);
  wait(NULL);
  double result = half(*first);
  raise(SIGUSR1);
  dprintf(2, "result %g\n", result);
  *(int *)8 = 1;
}
