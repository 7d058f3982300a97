// Calls each allocator function, and prints the names of those that fail as they should. With an
// argument, it counts the failures in a loop that is long enough to be translated.

#include <errno.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char failed[200];

static void note(const char *name, void *block) {
  if (!block && errno == ENOMEM) strcat(strcat(failed, name), " ");
  errno = 0;
}

int main(int argc, char **argv) {
  setbuf(stdout, NULL);
  for (int lap = 1; argc > 1 && lap <= 20000; lap++) {
    void *block = malloc(24);
    if (!block) printf("%d ", lap);
    free(block);
  }
  if (argc > 1) return 0;
  char *kept = strdup("kept");
  void *aligned = NULL;
  note("malloc", malloc(1));
  note("calloc", calloc(0, 8));
  char *moved = realloc(kept, 1000);
  note("realloc", moved);
  note("aligned_alloc", aligned_alloc(64, 64));
  errno = posix_memalign(&aligned, 64, 64);
  note("posix_memalign", aligned);
  note("valloc", valloc(1));
  note("pvalloc", pvalloc(1));
  printf("%s%s", failed, moved ? moved : kept);
}
