// Execs files with `#!` lines, and prints what comes of each. It is its own interpreter, as ./show.

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/wait.h>
#include <unistd.h>

static void put(const char *path, const char *text, size_t length, int mode) {
  unlink(path);
  int file = open(path, O_WRONLY | O_CREAT, mode);
  if (write(file, text, length) != (ssize_t)length) exit(1);
  close(file);
}

static void try(const char *label, const char *path) {
  printf("%s:", label);
  fflush(stdout);
  if (fork() == 0) {
    execve(path, (char *[]){"name", "one", NULL}, (char *[]){"SHOW=1", NULL});
    printf(" %s\n", strerror(errno));
    exit(0);
  }
  wait(NULL);
}

#define LINE(label, text) (put("script", text, sizeof text - 1, 0755), try(label, "./script"))

// A line of `length` bytes: `start`, then `fill` over and over, then `end`.
static void longLine(const char *label, const char *start, char fill, const char *end, int length) {
  char line[400];
  memset(line, fill, length);
  memcpy(line, start, strlen(start));
  memcpy(line + length - strlen(end), end, strlen(end));
  put("script", line, length, 0755);
  try(label, "./script");
}

int main(int argc, char **argv) {
  if (getenv("SHOW")) {
    for (int index = 0; index < argc; index++) printf(" [%s]", argv[index]);
    printf(" as %s\n", (char *)getauxval(AT_EXECFN));
    return 0;
  }
  char self[4096] = "";
  if (readlink("/proc/self/exe", self, sizeof self - 1) < 0 || chdir(argv[1]) || symlink(self, "show")) return 1;
  LINE("plain", "#!./show\nrest\n");
  LINE("no newline", "#!show");
  LINE("spaces", "#! \t./show \t two  words \t\n");
  LINE("only blanks after", "#!./show  \n");
  LINE("blanks and no newline", "#!./show a ");
  LINE("a blank and no newline", "#!./show ");
  LINE("carriage return", "#!./show\r\n");
  LINE("carriage return after a blank", "#!./show -x\r\n");
  LINE("NUL after the name", "#!./show\0 a\n");
  LINE("NUL in the argument", "#!./show a\0b\n");
  LINE("stray bytes", "#!./show \xff\xc3\n");
  LINE("empty", "#!\n");
  LINE("blank", "#!  \n./show\n");
  LINE("two bytes", "#!");
  LINE("no line", "echo\n");
  LINE("missing", "#!./nothing\n");
  LINE("a folder", "#!.\n");
  LINE("itself", "#!./script\n");
  put("data", "#!./show\n", 9, 0644);
  LINE("not executable", "#!./data\n");
  put("text", "words\n", 6, 0755);
  LINE("no format", "#!./text\n");
  longLine("long argument", "#!./show ", 'a', "\n", 300);
  longLine("all blank", "#!", ' ', "\n", 300);
  for (int length = 255; length <= 257; length++) longLine("long name", "#!.", '/', "show\n", length);

  for (int depth = 1; depth <= 7; depth++) {
    char path[8], line[32];
    sprintf(path, "./%d", depth);
    put(path, line, depth > 1 ? sprintf(line, "#!./%d x\n", depth - 1) : sprintf(line, "#!./show\n"), 0755);
    try("nested", path);
  }
  int writer = open("1", O_WRONLY);
  try("being written", "./1");
  try("its interpreter being written", "./2");
  return close(writer);
}
