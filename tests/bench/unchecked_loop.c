// Usage: unchecked_loop LAPS in|after. The unchecked mmap is in the loop, or after it.

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static char *map(void) { return mmap(NULL, 4096, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0); }

int main(int argc, char **argv) {
  int is_after = strcmp(argv[2], "after") == 0;
  for (int laps = atoi(argv[1]); laps > 0; laps--) {
    char *page = map();
    if (is_after && page == MAP_FAILED) continue;
    *page = 1;
    munmap(page, 4096);
  }
  if (is_after) *map() = 1;
}
