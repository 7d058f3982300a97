// Runs single instructions. Each case on standard input is an instruction word, fcsr, and 31
// integer and 32 floating-point registers; each answer is a line of the state afterwards.
//
// Every case ends in a signal, since the code is set among breakpoints. So the handler does all
// the work: it prints the state in its frame, and fills the frame with the next case.
// It uses no C library, because a case changes gp and tp.

#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#define CODE ((volatile uint16_t *)0x200400000)
#define DATA ((uint64_t *)0x240000000)
enum { PAGE = 4096, MIDDLE = 1024, BREAKPOINT = 0x9002 };

static long call(long number, long a, long b, long c, long d) {
  register long a0 __asm__("a0") = a, a1 __asm__("a1") = b, a2 __asm__("a2") = c, a3 __asm__("a3") = d;
  register long a4 __asm__("a4") = -1, a5 __asm__("a5") = 0, a7 __asm__("a7") = number;
  __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5), "r"(a7) : "memory");
  return a0;
}

static char *put(char *text, uint64_t value) {
  for (int shift = 60; shift >= 0; shift -= 4) *text++ = "0123456789abcdef"[value >> shift & 15];
  *text++ = ' ';
  return text;
}

static void step(int signal, siginfo_t *info, ucontext_t *context) {
  unsigned long *x = context->uc_mcontext.__gregs;
  struct __riscv_mc_d_ext_state *fp = &context->uc_mcontext.__fpregs.__d;
  static char line[2048];
  static uint64_t input[65], started;
  uint64_t sum = 0;
  for (int index = 0; index < PAGE / 8; index++) sum = sum * 31 + DATA[index];
  char *end = put(put(put(line, signal), sum), fp->__fcsr);
  for (int index = 0; index < 32; index++) end = put(put(end, x[index]), fp->__f[index]);
  end[-1] = '\n';
  if (started++) call(SYS_write, 1, (long)line, end - line, 0);

  for (long got = 0, length; got < sizeof input; got += length) {
    length = call(SYS_read, 0, (long)input + got, sizeof input - got, 0);
    if (length <= 0) call(SYS_exit, 0, 0, 0, 0);
  }
  CODE[MIDDLE] = input[0];
  CODE[MIDDLE + 1] = (input[0] & 3) == 3 ? input[0] >> 16 : BREAKPOINT;
  __asm__ volatile("fence.i");
  fp->__fcsr = input[1];
  for (int index = 0; index < 32; index++) {
    x[index] = index == 0 ? (long)&CODE[MIDDLE] : input[1 + index];
    fp->__f[index] = input[33 + index];
  }
}

void _start(void) {
  static char stack[65536];
  static const stack_t alternate = {.ss_sp = stack, .ss_size = sizeof stack};
  static const long action[] = {(long)step, SA_SIGINFO | SA_ONSTACK, 0};
  long flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED;
  call(SYS_mmap, (long)CODE, PAGE, PROT_READ | PROT_WRITE | PROT_EXEC, flags);
  call(SYS_mmap, (long)DATA, PAGE, PROT_READ | PROT_WRITE, flags);
  for (int index = 0; index < PAGE / 2; index++) CODE[index] = BREAKPOINT;
  for (int index = 0; index < PAGE / 8; index++) DATA[index] = index * 0x9e3779b97f4a7c15;
  call(SYS_sigaltstack, (long)&alternate, 0, 0, 0);
  for (int signal = SIGILL; signal <= SIGSEGV; signal++) call(SYS_rt_sigaction, signal, (long)action, 0, 8);
  __builtin_trap();
}
