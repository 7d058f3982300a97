// The second user has no name, and strlen is given a null pointer.

#include <stdio.h>
#include <string.h>

struct user {
  const char *name;
  int age;
};

static size_t width(const struct user *user) {
  return strlen(user->name);
}

int main(void) {
  struct user users[2] = {{"ada", 36}};
  setbuf(stdout, NULL);
  for (int i = 0; i < 2; i++)
    printf("%zu\n", width(&users[i]));
}
