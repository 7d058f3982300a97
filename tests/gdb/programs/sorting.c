// Calls the C library, which calls back into an assertion that fails.

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

int compare(const void *one, const void *other) {
  assert(*(int *)one != 3 && *(int *)other != 3);
  return 0;
}

int main(int argc, char **argv) {
  int numbers[] = {1, 2, 3};
  register long kept asm("s1") = 1233 + argc;
  char *text = malloc(20);
  snprintf(text, 20, "%d %s", argc, "x");
  free(text);
  qsort(numbers, 3, sizeof(int), compare);
  return kept;
}
