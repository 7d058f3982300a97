// One thread copies a name while another replaces it.
#include <pthread.h>
#include <string.h>
char name[32], blank[32], full[32] = "a new name, that fills the room";
volatile size_t size = sizeof name;
void *replace(void *unused) {
  memcpy(name, full, size);
  return 0;
}
int main(void) {
  char seen[32];
  pthread_t thread;
  pthread_create(&thread, 0, replace, 0);
  memcpy(seen, name, size);
  pthread_join(thread, 0);
  return memcmp(seen, blank, size) && memcmp(seen, full, size);
}
