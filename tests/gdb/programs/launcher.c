// Runs a worker that crashes, and then becomes one that does not.

#include <sys/wait.h>
#include <unistd.h>

int main(void) {
  if (fork() == 0) execl("/bin/worker", "worker", "crash", NULL);
  wait(NULL);
  execl("/bin/worker", "worker", NULL);
}
