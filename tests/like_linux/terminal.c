// A terminal's settings and job control. It needs a controlling terminal, on which nothing is typed.

#include "parts.h"

#include <termios.h>

static volatile int caught;

static void note(int signal) {
  caught = signal;
}

static void settings(void) {
  struct termios usual, raw, now;
  SHOW(tcgetattr(0, &usual));
  SHOW(usual.c_lflag);
  for (int i = 0; i <= VEOL2; i++) printf("%d ", usual.c_cc[i]);
  raw = usual;
  cfmakeraw(&raw);
  cfsetspeed(&raw, B115200);
  raw.c_oflag = usual.c_oflag, raw.c_cc[VMIN] = 0;
  SHOW(tcsetattr(0, TCSAFLUSH, &raw));
  SHOW(tcgetattr(1, &now) || now.c_lflag != raw.c_lflag || cfgetospeed(&now) != B115200);
  char key;
  SHOW(read(0, &key, 1));
  raw.c_cc[VTIME] = 1;
  tcsetattr(0, TCSANOW, &raw);
  SHOW(read(0, &key, 1));
  SHOW(tcsetattr(0, TCSADRAIN, &usual));
  SHOW(read(0, &key, 0));
  SHOW(ioctl(0, TCGETS, NULL));
  SHOW(ioctl(0, TCSETS, NULL));
  SHOW(ioctl(0, 0x54ff));
  SHOW(tcflush(0, 7));
  SHOW(tcflow(0, 7));
  SHOW(tcdrain(1));
  SHOW(lseek(0, 0, SEEK_SET));
}

static void nothing_typed(void) {
  int own = open("/dev/tty", O_RDWR | O_NONBLOCK), count = 7;
  char key;
  SHOW(isatty(own));
  SHOW(read(own, &key, 1));
  SHOW(ioctl(own, FIONREAD, &count) || count);
  struct pollfd both = {own, POLLIN | POLLOUT};
  SHOW(poll(&both, 1, 0) ? both.revents : 0);
  tcflow(own, TCOOFF);
  int held = write(own, "x", 1) < 0 && errno == EAGAIN && poll(&both, 1, 0) == 0;
  tcflow(own, TCOON);
  SHOW(held);
  SHOW(access(ttyname(1), F_OK));
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = note}, NULL);
  ualarm(20000, 20000);
  SHOW(read(0, &key, 1));
}

static void window(void) {
  signal(SIGWINCH, note);
  struct winsize size = {33, 77, 5, 6}, now;
  SHOW(ioctl(0, TIOCSWINSZ, &size) || caught != SIGWINCH);
  caught = 0;
  SHOW(ioctl(0, TIOCSWINSZ, &size) || caught);
  SHOW(ioctl(1, TIOCGWINSZ, &now) || memcmp(&now, &size, sizeof now));
}

// How a background job that makes a call ends or stops. Its status is the call's errno.
static int in_background(int (*call)(void), int ignored) {
  pid_t child = fork();
  if (child == 0) {
    setpgid(0, 0);
    signal(SIGTTIN, SIG_DFL), signal(SIGTTOU, SIG_DFL);
    if (ignored) signal(ignored, SIG_IGN);
    _exit(call() < 0 ? errno : 0);
  }
  int status = status_of(child, WUNTRACED);
  if (WIFSTOPPED(status)) kill(child, SIGKILL), status_of(child, 0);
  return status;
}

static int reads(void) {
  return read(0, &(char){0}, 1);
}

static int writes(void) {
  return write(1, "written\n", 8);
}

static int flushes(void) {
  return tcflush(0, TCIFLUSH);
}

static int comes_forward(void) {
  return tcsetpgrp(0, getpid());
}

static void background(void) {
  SHOW(in_background(reads, 0));
  SHOW(in_background(reads, SIGTTIN));
  SHOW(in_background(writes, 0));
  SHOW(in_background(flushes, 0));
  SHOW(in_background(flushes, SIGTTOU));
  struct termios usual, strict;
  tcgetattr(0, &usual);
  strict = usual, strict.c_lflag |= TOSTOP;
  tcsetattr(0, TCSANOW, &strict);
  SHOW(in_background(writes, 0));
  SHOW(in_background(writes, SIGTTOU));
  tcsetattr(0, TCSANOW, &usual);
  SHOW(in_background(comes_forward, 0));
  SHOW(in_background(comes_forward, SIGTTOU));
  SHOW(tcgetpgrp(0) == getpgrp());
  signal(SIGTTOU, SIG_IGN);
  SHOW(tcsetpgrp(0, getpgrp()));
  SHOW(tcgetpgrp(0) == getpgrp());
  SHOW(tcsetpgrp(0, -5));
  SHOW(tcsetpgrp(0, 0x3ffff0));
  SHOW(tcgetsid(0) == getsid(0));
}

static void own_session(void) {
  SHOW(ioctl(0, TIOCSCTTY, 0));
  setsid();
  SHOW(open("/dev/tty", O_RDWR));
  SHOW(tcgetpgrp(0));
  SHOW(tcsetpgrp(0, getpid()));
  SHOW(ioctl(0, TIOCNOTTY));
  SHOW(ioctl(0, TIOCSCTTY, 0));
  SHOW(isatty(0));
}

static void daemon_lets_go(void) {
  SHOW(ioctl(0, TIOCNOTTY));
  pid_t child = fork();
  if (child == 0) SHOW(open("/dev/tty", O_RDWR)), exit(0);
  status_of(child, 0);
}

int main(void) {
  RUN(PART(settings), PART(nothing_typed), PART(window), PART(background), PART(own_session), PART(daemon_lets_go));
}
