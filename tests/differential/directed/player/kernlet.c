// What the director needs of kernlet, where each sequence has a machine of its own.

#include "player.h"

const char own_file[] = "/proc/self/exe";

// The machine's options have already done what the first line asks.
void play_input(char *input) {
  cut(&input, '\n');
  direct(input);
}

// Exact, because virtual time jumps only when every thread sleeps. No step computes for this long.
void settle(void) {
  nanosleep(&(struct timespec){.tv_nsec = 50000000}, NULL);
}
