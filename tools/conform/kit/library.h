/* The little of a C library that the cases need, on top of the port. */

#define NULL ((void *)0)
typedef __SIZE_TYPE__ size_t;
typedef int pid_t, key_t;
typedef unsigned uid_t, gid_t, mode_t;
typedef struct semaphore sem_t;
#define SEM_FAILED ((sem_t *)-1)

#define TRAP(...) TRAP_PADDED(__VA_ARGS__, 0, 0, 0, 0, 0, 0, 0)
#define TRAP_PADDED(number, a, b, c, d, e, f, ...) \
  trap(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), (long)(f))

#include "port.h"

#if !defined sys_fork || !defined sys_wait || !defined sys_exit || !defined sys_write
#error "port.h must define sys_fork, sys_wait, sys_exit and sys_write"
#endif

#ifndef ENOSYS
#define ENOSYS (-1) /* which no errno equals */
#endif
static int errno;

/* Whether the result of a sys_ macro is a negated errno. An address can be negative too. */
static int is_error(long result) { return result < 0 && result >= -4095; }

static void _exit(int status) {
  for (;;) sys_exit(status);
}

/*
 * Compilers call these two to fill and copy structs. Without the volatile, a compiler may turn
 * each loop into a call of the function itself. They are weak, so that yours can replace them.
 */
__attribute__((weak, used)) void *memset(void *to, int byte, size_t length) {
  for (volatile char *at = to; length > 0; length--) *at++ = byte;
  return to;
}

__attribute__((weak, used)) void *memcpy(void *to, const void *from, size_t length) {
  for (size_t i = 0; i < length; i++) ((volatile char *)to)[i] = ((const char *)from)[i];
  return to;
}

/* What follows a prefix in a text, or NULL if the text does not start with it. */
static const char *after(const char *text, const char *prefix) {
  while (*prefix)
    if (*text++ != *prefix++) return NULL;
  return text;
}

static int equals(const char *text, const char *other) {
  const char *rest = after(text, other);
  return rest && !*rest;
}

static int contains(const char *text, const char *part) {
  while (*text && !after(text, part)) text++;
  return *text != 0;
}

/* Writes a number backwards from `end`, and returns where it starts. */
static char *digits(char *end, unsigned long value, unsigned base) {
  *--end = 0;
  do *--end = "0123456789abcdef"[value % base];
  while (value /= base);
  return end;
}

/* It knows %s, %d, %ld and %#lx. It cuts a long text short, and returns the length that is left. */
static int format_text(char *to, size_t size, const char *format, __builtin_va_list arguments) {
  size_t length = 0;
  for (; *format; format++) {
    char buffer[24], *piece = buffer, *end = buffer + sizeof buffer;
    if (after(format, "%s")) {
      piece = __builtin_va_arg(arguments, char *);
      format++;
    } else if (after(format, "%#lx")) {
      piece = digits(end, __builtin_va_arg(arguments, long), 16);
      *--piece = 'x';
      *--piece = '0';
      format += 3;
    } else if (after(format, "%d") || after(format, "%ld")) {
      int is_long = format[1] == 'l';
      long value = is_long ? __builtin_va_arg(arguments, long) : __builtin_va_arg(arguments, int);
      piece = digits(end, value < 0 ? -(unsigned long)value : (unsigned long)value, 10);
      if (value < 0) *--piece = '-';
      format += 1 + is_long;
    } else {
      buffer[0] = *format;
      buffer[1] = 0;
    }
    while (*piece && length < size - 1) to[length++] = *piece++;
  }
  to[length] = 0;
  return length;
}

static void snprintf(char *to, size_t size, const char *format, ...) {
  __builtin_va_list arguments;
  __builtin_va_start(arguments, format);
  format_text(to, size, format, arguments);
  __builtin_va_end(arguments);
}

/* Nothing is kept back, so there is nothing to flush. The text is static to spare a small stack. */
static void printf(const char *format, ...) {
  static char text[512];
  long length, written = 1;
  __builtin_va_list arguments;
  __builtin_va_start(arguments, format);
  length = format_text(text, sizeof text, format, arguments);
  __builtin_va_end(arguments);
  for (char *next = text; length > 0 && written > 0; next += written, length -= written)
    written = sys_write(1, next, length);
}
