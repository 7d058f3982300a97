// shmat returns -1 when it fails, and not a null pointer. With -DFIXED, the check knows that.

#include <stdio.h>
#include <string.h>
#include <sys/shm.h>

#ifdef FIXED
#define FAILED ((void *)-1)
#else
#define FAILED NULL
#endif

int main(void) {
  int id = shmget(IPC_PRIVATE, 4096, 0600);
  if (id == -1) return 1;
  char *text = shmat(id, NULL, 0);
  shmctl(id, IPC_RMID, NULL);
  if (text == FAILED) return 1;
  strcpy(text, "hello from a segment");
  puts(text);
}
