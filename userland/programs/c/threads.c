// Workers take numbers from a queue of one slot, and add up their squares.

#include <pthread.h>
#include <stdio.h>

enum { WORKERS = 3, NUMBERS = 100, EMPTY = 0, CLOSED = -1 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static long slot = EMPTY;
static _Thread_local long own_sum;

static void put(long number) {
  pthread_mutex_lock(&lock);
  while (slot != EMPTY) pthread_cond_wait(&changed, &lock);
  slot = number;
  pthread_cond_broadcast(&changed);
  pthread_mutex_unlock(&lock);
}

static long take(void) {
  pthread_mutex_lock(&lock);
  while (slot == EMPTY) pthread_cond_wait(&changed, &lock);
  long number = slot;
  if (number != CLOSED) slot = EMPTY;
  pthread_cond_broadcast(&changed);
  pthread_mutex_unlock(&lock);
  return number;
}

static void *work(void *unused) {
  for (long number; (number = take()) != CLOSED;) own_sum += number * number;
  return (void *)own_sum;
}

int main(void) {
  pthread_t workers[WORKERS];
  for (int index = 0; index < WORKERS; index++) {
    if (pthread_create(&workers[index], NULL, work, NULL) != 0) return 1;
  }
  for (long number = 1; number <= NUMBERS; number++) put(number);
  put(CLOSED);

  long total = 0;
  for (int index = 0; index < WORKERS; index++) {
    void *sum;
    pthread_join(workers[index], &sum);
    total += (long)sum;
  }
  printf("the squares add up to %ld, and the main thread's share is %ld\n", total, own_sum);
  return total == NUMBERS * (NUMBERS + 1) * (2 * NUMBERS + 1) / 6 ? 0 : 1;
}
