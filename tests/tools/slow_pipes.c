// Runs a command between two non-blocking pipes: it feeds one late, and drains the other slowly.

#define _GNU_SOURCE
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char **argv) {
  int input[2], output[2], status;
  if (argc < 2 || pipe2(input, O_CLOEXEC) || pipe2(output, O_CLOEXEC)) return 2;
  fcntl(input[0], F_SETFL, O_NONBLOCK), fcntl(output[1], F_SETFL, O_NONBLOCK);
  if (fork() == 0) {
    dup2(input[0], 0), dup2(output[1], 1), dup2(output[1], 2);
    execv(argv[1], argv + 1);
    return 127;
  }
  close(output[1]);
  char bytes[1500];
  for (long length, fed = 0; (length = read(output[0], bytes, sizeof bytes)) > 0; usleep(500)) {
    if (write(1, bytes, length) != length) return 2;
    if (fed++) continue;
    usleep(100000);
    if (write(input[1], "late", 4) != 4) return 2;
    close(input[1]);
  }
  wait(&status);
  return WEXITSTATUS(status);
}
