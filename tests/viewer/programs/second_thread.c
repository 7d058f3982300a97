// Between its two threads, main is alone and takes a signal. Then its read races with the second.

#include <pthread.h>
#include <signal.h>
#include <unistd.h>

int value;
volatile sig_atomic_t signals;

void count(int signal) {
  signals++;
}

void *store(void *unused) {
  value = 1;
  return NULL;
}

int main(void) {
  pthread_t thread;
  int ends[2];
  pthread_create(&thread, NULL, store, NULL);
  pthread_join(thread, NULL);

  signal(SIGUSR1, count);
  raise(SIGUSR1);
  pipe(ends);
  write(ends[1], "four", 4);

  pthread_create(&thread, NULL, store, NULL);
  read(ends[0], &value, sizeof value);
  pthread_join(thread, NULL);
}
