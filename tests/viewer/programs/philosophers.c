// Each philosopher takes the left fork first, so all five can end up with one fork each.

#include <pthread.h>
#include <unistd.h>

#define SEATS 5

pthread_mutex_t forks[SEATS];

void *dine(void *seat) {
  long left = (long)seat, right = (left + 1) % SEATS;
  pthread_mutex_lock(&forks[left]);
  usleep(1000);
  pthread_mutex_lock(&forks[right]);
  pthread_mutex_unlock(&forks[right]);
  pthread_mutex_unlock(&forks[left]);
  return NULL;
}

int main(void) {
  pthread_t threads[SEATS];
  for (long i = 0; i < SEATS; i++)
    pthread_create(&threads[i], NULL, dine, (void *)i);
  for (int i = 0; i < SEATS; i++)
    pthread_join(threads[i], NULL);
}
