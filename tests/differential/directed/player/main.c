// Starts the player: as the director of the sequences in its input, or as an actor after an exec.

#include "player.h"

struct shared *shared;

void require(bool ok, const char *what) {
  if (ok) return;
  perror(what);
  _exit(1);
}

void map_shared(void) {
  shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, SHARED_DESCRIPTOR, 0);
  require(shared != MAP_FAILED, "mmap");
}

int main(int count, char **args) {
  if (count == 2) resume_after_exec(atoi(args[1]));
  if (count == 3) {
    require(freopen(args[1], "r", stdin), args[1]);
    require(freopen(args[2], "w", stdout), args[2]);
  }
  char *input = NULL;
  require(getdelim(&input, &(size_t){0}, '\0', stdin) > 0, "the input");
  play_input(input);
  return 0;
}
