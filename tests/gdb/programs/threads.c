// Three threads count, and every call that blocks or ends one is made by the same instruction.

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

int count, ends[2];

void call(long number, long first, long second, long third) {
  register long a7 asm("a7") = number, a0 asm("a0") = first, a1 asm("a1") = second, a2 asm("a2") = third;
  asm volatile(".globl the_call\nthe_call: ecall" : "+r"(a0) : "r"(a7), "r"(a1), "r"(a2) : "memory");
}

void bump(void) {
  asm volatile("amoadd.w zero, %1, (%0)\n.globl bumped\nbumped:" ::"r"(&count), "r"(1) : "memory");
}

void *work(void *unused) {
  for (int i = 0; i < 4; i++) bump();
  free(malloc(100));
  call(SYS_write, ends[1], (long)"x", 1);
  call(SYS_exit, 0, 0, 0);
}

void finished(void) {}

int main(void) {
  pthread_t threads[3];
  char byte;
  pipe(ends);
  for (int i = 0; i < 3; i++) pthread_create(threads + i, NULL, work, NULL);
  for (int i = 0; i < 3; i++) call(SYS_read, ends[0], (long)&byte, 1);
  for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
  finished();
  printf("%d\n", count);
}
