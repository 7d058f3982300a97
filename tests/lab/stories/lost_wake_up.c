// The flag is tested outside the mutex, so the signal can come before the wait.
#include <pthread.h>
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
volatile int ready;
void *produce(void *unused) {
  pthread_mutex_lock(&m);
  ready = 1;
  pthread_cond_signal(&changed);
  pthread_mutex_unlock(&m);
  return 0;
}
int main(void) {
  pthread_t producer;
  pthread_create(&producer, 0, produce, 0);
  if (!ready) {
    pthread_mutex_lock(&m);
    pthread_cond_wait(&changed, &m);
    pthread_mutex_unlock(&m);
  }
  pthread_join(producer, 0);
}
