// Two threads copy into one buffer with no lock. The stores that race are inside strcpy.

#include <pthread.h>
#include <string.h>

char last_name[32];

void *greet(void *name) {
  strcpy(last_name, name);
  return NULL;
}

int main(void) {
  pthread_t one, other;
  pthread_create(&one, NULL, greet, "the first of two threads");
  pthread_create(&other, NULL, greet, "the second of two threads");
  pthread_join(one, NULL);
  pthread_join(other, NULL);
}
