// Turns the words of a step into a call and its arguments.

#include "player.h"

#include <ctype.h>
#include <poll.h>
#include <sys/msg.h>
#include <sys/resource.h>
#include <sys/sem.h>
#include <sys/time.h>

// constants.h is made for each build, from the names that its sequences use.
#define CONSTANT(name) \
  if (word[0] == #name[0] && strcmp(word, #name) == 0) return (long)(name);

static long constant(const char *word) {
#include "constants.h"
  require(false, word);
  return 0;
}

// A number, a name, or a name plus a number.
static long term(char *word) {
  if (!isupper(*word)) return strtol(word, NULL, 0);
  long value = constant(cut(&word, '+'));
  return word ? value + atoi(word) : value;
}

static long flags(char *word) {
  long bits = 0;
  while (word) bits |= term(cut(&word, '|'));
  return bits;
}

static long signal_set(char *word) {
  char *inside = word + 1, *members = cut(&inside, '}');
  uint64_t set = 0;
  while (members && *members) set |= 1UL << (term(cut(&members, ',')) - 1);
  return set;
}

// Copies a quoted string, in which %XX is a byte, and returns the end of the copy.
static char *unquote(const char *from, char *to) {
  for (from++; *from != '"'; from++) {
    if (*from != '%') {
      *to++ = *from;
      continue;
    }
    *to++ = strtol((char[]){from[1], from[2], '\0'}, NULL, 16);
    from += 2;
  }
  *to++ = '\0';
  return to;
}

// `pid:`, `tid:`, `pgid:` or `-pgid:`, and a selector. Only ever an id of the actors', or else 0.
static long id(char *word, struct text *echo) {
  const char *kind = cut(&word, ':');
  int target = choose_target(word);
  if (target == -1) return 0;
  say(echo, " %s:t%d", kind, target);
  const struct actor *actor = &shared->actors[target];
  if (strcmp(kind, "pid") == 0) return actor->pid;
  if (strcmp(kind, "tid") == 0) return actor->tid;
  pid_t group = getpgid(actor->pid);
  if (group <= shared->actors[KEEPER].pid) return 0;
  return *kind == '-' ? -group : group;
}

static int call_named(const char *name) {
  const struct call *call = __start_calls;
  while (*call->name != *name || strcmp(call->name, name)) require(++call < __stop_calls, name);
  return call - __start_calls;
}

// False if the step names an actor that there is not.
bool parse_step(char *words, struct step *step, struct text *echo) {
  const char *name = cut(&words, ' ');
  say(echo, " %s", name);
  step->call = call_named(name);
  char *strings = step->strings;
  for (int index = 0; index < MAX_ARGS; index++) {
    char *word = cut(&words, ' ');
    long *arg = &step->arg[index];
    step->is_string[index] = word && *word == '"';
    if (!word) {
      *arg = 0;
    } else if (step->is_string[index]) {
      require(strings + strlen(word) < step->strings + sizeof step->strings, "a long string");
      say(echo, " %s", word);
      *arg = strings - step->strings;
      strings = unquote(word, strings);
    } else if (strchr(word, ':')) {
      if (!(*arg = id(word, echo))) return false;
    } else {
      say(echo, " %s", word);
      *arg = *word == '{' ? signal_set(word) : flags(word);
    }
  }
  return true;
}
