// Two threads take two locks in opposite orders.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
pthread_mutex_t left = PTHREAD_MUTEX_INITIALIZER, right = PTHREAD_MUTEX_INITIALIZER;
void *eat(void *first) {
  pthread_mutex_t *second = first == &left ? &right : &left;
  free(malloc(100));
  puts("hungry");
  pthread_mutex_lock(first);
  pthread_mutex_lock(second);
  pthread_mutex_unlock(second);
  pthread_mutex_unlock(first);
  return 0;
}
int main(void) {
  pthread_t one, other;
  pthread_create(&one, 0, eat, &left);
  pthread_create(&other, 0, eat, &right);
  pthread_join(one, 0);
  pthread_join(other, 0);
}
