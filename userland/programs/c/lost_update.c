// Two processes each add 1 to a counter in a segment. With -DFIXED, each does so in one step.

#include <stdio.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

int main(void) {
  int id = shmget(IPC_PRIVATE, sizeof(int), 0600);
  if (id == -1) return 1;
  int *counter = shmat(id, NULL, 0);
  shmctl(id, IPC_RMID, NULL);
  if (counter == (void *)-1) return 1;

  pid_t child = fork();
  if (child == -1) return 1;
#ifdef FIXED
  __atomic_fetch_add(counter, 1, __ATOMIC_SEQ_CST);
#else
  *counter = *counter + 1;
#endif
  if (child == 0) return 0;

  if (waitpid(child, NULL, 0) == -1) return 1;
  printf("the counter is %d\n", *counter);
  return *counter == 2 ? 0 : 1;
}
