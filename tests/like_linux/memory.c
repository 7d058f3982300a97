// Stacks that grow, and what glibc and programs build on mremap, locks and membarrier.

#include "parts.h"
#include <linux/membarrier.h>

enum { KIB = 1024, MIB = KIB * KIB, PAGE = 4096 };

static void limit_stack(rlim_t bytes) {
  struct rlimit limit;
  getrlimit(RLIMIT_STACK, &limit);
  limit.rlim_cur = bytes;
  if (setrlimit(RLIMIT_STACK, &limit) != 0) exit(1);
}

// Uses about that many KiB of stack.
static int descend(long kib) {
  volatile char frame[32 * KIB];
  frame[0] = 1;
  return kib <= 0 ? 0 : descend(kib - 32) + frame[0];
}

static void raised_limit(void) {
  limit_stack(16 * MIB);
  SHOW(descend(12 * KIB));
  SHOW(descend(17 * KIB));
}

static void lowered_limit(void) {
  limit_stack(MIB);
  SHOW(descend(900));
  SHOW(descend(1100));
}

static void limit_at_exec(void) {
  limit_stack(96 * KIB);
  execve("/proc/self/exe", (char *[]){"", "descend", NULL}, NULL);
}

static void on_overflow(int signal, siginfo_t *info, void *context) {
  SHOW(info->si_code == SEGV_MAPERR);
  _exit(0);
}

static void caught_overflow(void) {
  static char spare[64 * KIB];
  limit_stack(MIB);
  sigaltstack(&(stack_t){.ss_sp = spare, .ss_size = sizeof spare}, NULL);
  sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = on_overflow, .sa_flags = SA_SIGINFO | SA_ONSTACK}, NULL);
  descend(LONG_MAX);
}

static void grown_by_a_call(void) {
  limit_stack(2 * MIB);
  char *here = __builtin_frame_address(0);
  SHOW(getrandom(here - MIB, 8, 0));
  SHOW(getrandom(here - 3 * MIB, 8, 0));
}

// glibc works this out from RLIMIT_STACK and /proc/self/maps.
static void own_stack(void) {
  pthread_attr_t attributes;
  char *bottom;
  size_t size;
  limit_stack(4 * MIB);
  SHOW(pthread_getattr_np(pthread_self(), &attributes));
  pthread_attr_getstack(&attributes, (void **)&bottom, &size);
  SHOW((size + MIB / 2) / MIB);
  SHOW(bottom < (char *)&size && (char *)&size < bottom + size);
  SHOW(*(volatile char *)bottom);
}

// Past 128 KiB, malloc maps each block by itself, and realloc uses mremap.
static void growing_array(void) {
  long *array = NULL, sum = 0;
  for (long pages = 1; pages <= 2048; pages *= 2) {
    array = realloc(array, pages * PAGE);
    array[(pages - 1) * PAGE / sizeof *array] = pages;
  }
  for (long pages = 1; pages <= 2048; pages *= 2) sum += array[(pages - 1) * PAGE / sizeof *array];
  SHOW(sum);
}

// A ring buffer that is mapped twice in a row, so that no copy has to wrap round.
static void mirrored_ring(void) {
  char *ring = shared(2 * PAGE);
  SHOW(mremap(ring, 0, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, ring + PAGE) == ring + PAGE);
  strcpy(ring + PAGE - 4, "wrapped round");
  puts(ring);
}

static void moved_code(void) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS;
  unsigned *code = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE | PROT_EXEC, flags, -1, 0);
#if defined __riscv
  code[0] = 0x00008067;  // ret
#elif defined __aarch64__
  code[0] = 0xd65f03c0;
#else
  code[0] = 0xc3;
#endif
  __builtin___clear_cache((char *)code, (char *)(code + 1));
  for (int lap = 0; lap < 50000; lap++) ((void (*)(void))code)();
  void (*moved)(void) = mremap(code, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, (char *)code + PAGE);
  moved();
  puts("it runs at its new address");
  ((void (*)(void))code)();
}

static void barriers(void) {
  int both = MEMBARRIER_CMD_PRIVATE_EXPEDITED | MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED;
  SHOW(syscall(SYS_membarrier, MEMBARRIER_CMD_QUERY, 0) & both);
  SHOW(syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0));
  SHOW(syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0));
  execve("/proc/self/exe", (char *[]){"", "barrier", NULL}, NULL);
}

int main(int argc, char **argv) {
  setvbuf(stdout, NULL, _IONBF, 0);
  if (argc == 1) {
    RUN(PART(raised_limit), PART(lowered_limit), PART(limit_at_exec), PART(caught_overflow),
        PART(grown_by_a_call), PART(own_stack), PART(growing_array), PART(mirrored_ring),
        PART(moved_code), PART(barriers));
  } else if (strcmp(argv[1], "descend") == 0) {
    SHOW(descend(0));
    SHOW(descend(64));
  } else {
    SHOW(syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0));
  }
}
