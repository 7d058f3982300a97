// Builds a long list, and never asks whether malloc has given it a node. With -DFIXED, it does.

#include <stdlib.h>

struct node {
  long value;
  struct node *next;
};

int main(void) {
  struct node *list = NULL;
  for (long value = 0; value < 10000; value++) {
    struct node *node = malloc(sizeof *node);
#ifdef FIXED
    if (node == NULL) return 1;
#endif
    node->next = list;
    node->value = value;
    list = node;
  }
}
