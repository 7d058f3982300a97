// Each kind of wait in turn, and at last one that never ends.
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>
pthread_rwlock_t table = PTHREAD_RWLOCK_INITIALIZER;
pthread_barrier_t start;
sem_t items;
void *helper(void *unused) {
  pthread_rwlock_rdlock(&table);
  pthread_barrier_wait(&start);
  usleep(1000);
  pthread_rwlock_unlock(&table);
  usleep(1000);
  sem_post(&items);
  usleep(1000);
  return 0;
}
int main(void) {
  pthread_t thread;
  sem_init(&items, 0, 0);
  pthread_barrier_init(&start, 0, 2);
  pthread_create(&thread, 0, helper, 0);
  pthread_barrier_wait(&start);
  pthread_rwlock_wrlock(&table);
  pthread_rwlock_unlock(&table);
  sem_wait(&items);
  pthread_join(thread, 0);
  sem_wait(&items);
}
