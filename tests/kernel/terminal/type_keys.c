// Types keys on a fresh pseudo-terminal of the host's, one at a time, and prints what each brings.
// A case on standard input is: iflag oflag lflag eol, then a prompt and the keys, each behind its length.

#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

static int number(void) {
  int value;
  if (scanf("%d", &value) != 1) exit(0);
  return value;
}

static int bytes(unsigned char *into) {
  int length = number();
  for (int i = 0; i < length; i++) into[i] = number();
  return length;
}

// A read that finds nothing first waits for the kernel to finish with what was typed.
static void drain(int file, const char *before_each) {
  unsigned char got[5];
  for (long length; (length = read(file, got, sizeof got)) >= 0;) {
    printf("%s", before_each);
    for (int i = 0; i < length; i++) printf("%02x", got[i]);
  }
}

int main(void) {
  sigset_t all;
  sigfillset(&all);
  for (;;) {
    unsigned char prompt[256], keys[256];
    int iflag = number(), oflag = number(), lflag = number(), eol = number();
    int prompt_length = bytes(prompt), count = bytes(keys);
    if (fork()) {
      wait(NULL);
      continue;
    }
    setsid();
    sigprocmask(SIG_BLOCK, &all, NULL);
    int screen = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    unlockpt(screen);
    int terminal = open(ptsname(screen), O_RDWR | O_NONBLOCK);
    struct termios settings;
    if (tcgetattr(terminal, &settings)) _exit(1);
    settings.c_iflag = iflag, settings.c_oflag = oflag, settings.c_lflag = lflag;
    settings.c_cc[VEOL] = eol;
    tcsetattr(terminal, TCSANOW, &settings);
    write(terminal, prompt, prompt_length);
    drain(screen, "");
    for (int i = 0; i < count; i++) {
      write(screen, &keys[i], 1);
      printf(" ");
      drain(terminal, "read:");
      printf("/");
      drain(screen, "");
      for (int signal; (signal = sigtimedwait(&all, NULL, &(struct timespec){0})) > 0;) printf("!%d", signal);
    }
    printf("\n");
    fflush(stdout);
    _exit(0);
  }
}
