// Each argument is a thread, and each of its letters an operation. threads_test.ts has the same as a model.
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
sem_t tokens;
atomic_int atomic;
int counter, flag;
volatile int x, y;
char **scripts, seen[4][16];

void *perform(void *argument) {
  long me = (long)argument;
  char *next = seen[me];
  for (char *operation = scripts[me]; *operation; operation++) switch (*operation) {
    case 'l': pthread_mutex_lock(&mutex); *next++ = '0' + counter++; pthread_mutex_unlock(&mutex); break;
    case 't':
      if (pthread_mutex_trylock(&mutex)) *next++ = '-';
      else { *next++ = '0' + counter++; pthread_mutex_unlock(&mutex); }
      break;
    case 'c':
      pthread_mutex_lock(&mutex);
      while (!flag) pthread_cond_wait(&changed, &mutex);
      pthread_mutex_unlock(&mutex);
      break;
    case 'b': pthread_mutex_lock(&mutex); flag = 1; pthread_cond_broadcast(&changed); pthread_mutex_unlock(&mutex); break;
    case 'p': sem_post(&tokens); break;
    case 'w': sem_wait(&tokens); break;
    case 'W': *next++ = sem_trywait(&tokens) ? '-' : '+'; break;
    case 'a': *next++ = '0' + atomic++; break;
    case 'x': x = me + 1; break;
    case 'y': y = me + 1; break;
    case 'X': *next++ = '0' + x; break;
    case 'Y': *next++ = '0' + y; break;
    case 'o': write(1, &"0123"[me], 1); break;
    case 'e': _exit(me + 1);
  }
  return NULL;
}

int main(int argc, char **argv) {
  pthread_t threads[4];
  scripts = argv + 1;
  sem_init(&tokens, 0, 0);
  for (long me = 1; me < argc - 1; me++) pthread_create(&threads[me], NULL, perform, (void *)me);
  perform(0);
  for (int me = 1; me < argc - 1; me++) pthread_join(threads[me], NULL);
  for (int me = 0; me < argc - 1; me++) write(1, "|", 1), write(1, seen[me], strlen(seen[me]));
}
