// Writing and reading text. On kernlet the C library's own functions took most of a run's time.

#include "player.h"

#include <stdarg.h>

static void put(struct text *text, char byte) {
  if (text->length < LENGTH(text->bytes) - 1) text->bytes[text->length++] = byte;
}

static void put_digits(struct text *text, unsigned long number, unsigned base) {
  if (number >= base) put_digits(text, number / base, base);
  put(text, "0123456789abcdef"[number % base]);
}

static void put_number(struct text *text, long number, char conversion) {
  if (number < 0) put(text, '-');
  put_digits(text, labs(number), conversion == 'x' ? 16 : conversion == 'o' ? 8 : 10);
}

// Appends what fits. It knows %s, %c, %d, %u, %o and %x, and the last four with `l`.
void say(struct text *text, const char *format, ...) {
  va_list args;
  va_start(args, format);
  for (; *format; format++) {
    if (*format != '%' || *++format == '%') put(text, *format);
    else if (*format == 'c') put(text, va_arg(args, int));
    else if (*format == 'l') put_number(text, va_arg(args, long), *++format);
    else if (*format != 's') put_number(text, va_arg(args, int), *format);
    else for (const char *from = va_arg(args, char *); *from; from++) put(text, *from);
  }
  text->bytes[text->length] = '\0';
  va_end(args);
}

void print_line(const struct text *text) {
  fwrite_unlocked(text->bytes, 1, text->length, stdout);
  putchar_unlocked('\n');
}

// Ends the string at the first `separator`, and moves `rest` past that. Null when nothing is left.
char *cut(char **rest, char separator) {
  char *start = *rest, *end = start;
  if (!start) return NULL;
  while (*end && *end != separator) end++;
  *rest = *end ? end + 1 : NULL;
  *end = '\0';
  return start;
}

int decimal(const char *digits) {
  int number = 0;
  while (*digits >= '0' && *digits <= '9') number = number * 10 + *digits++ - '0';
  return number;
}
