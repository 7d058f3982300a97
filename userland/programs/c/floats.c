// The same sums in each rounding mode, and the flags that some others raise.

#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdio.h>

// Volatile, so that the processor does the arithmetic and the compiler does not.
static volatile double one = 1, three = 3, zero = 0, huge = DBL_MAX, tiny = DBL_MIN;

static void show_flags(const char *sum, double result) {
  int raised = fetestexcept(FE_ALL_EXCEPT);
  printf("%-12s %-13g%s%s%s%s%s\n", sum, fabs(result), raised & FE_INVALID ? " invalid" : "",
         raised & FE_DIVBYZERO ? " divide-by-zero" : "", raised & FE_OVERFLOW ? " overflow" : "",
         raised & FE_UNDERFLOW ? " underflow" : "", raised & FE_INEXACT ? " inexact" : "");
  feclearexcept(FE_ALL_EXCEPT);
}

int main(void) {
  const int modes[] = {FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO, FE_TONEAREST};
  const char *names[] = {"down", "up", "to zero", "nearest"};
  for (int index = 0; index < 4; index++) {
    fesetround(modes[index]);
    printf("%-8s %a %a %a %ld\n", names[index], -one / three, (float)(one / three), sqrt(three),
           lrint(three / 2 + one));
  }
  printf("%.12f %.12e %.12g\n", sin(one), exp(three), pow(three, one / three));

  feclearexcept(FE_ALL_EXCEPT);
  show_flags("1 + 3", one + three);
  show_flags("1 / 0", one / zero);
  show_flags("0 / 0", zero / zero);
  show_flags("DBL_MAX * 3", huge * three);
  show_flags("DBL_MIN / 3", tiny / three);
}
