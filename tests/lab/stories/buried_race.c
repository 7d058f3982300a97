// One unlocked increment, between hundreds of locked ones.
#include <pthread.h>
pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER;
volatile int safe, unsafe;
void count(int laps) {
  while (laps--) { pthread_mutex_lock(&m); safe++; pthread_mutex_unlock(&m); }
}
void *work(void *unused) {
  count(2);
  unsafe++;
  count(30);
  return 0;
}
int main(void) {
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  work(0);
  pthread_join(other, 0);
  return unsafe != 2;
}
