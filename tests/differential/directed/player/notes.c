// What actors report, in words that are the same on both kernels, and how the director prints it.

#include "player.h"

#include <stdarg.h>

void say(struct text *text, const char *format, ...) {
  va_list args;
  va_start(args, format);
  int room = sizeof text->bytes - text->length;
  int length = vsnprintf(text->bytes + text->length, room, format, args);
  text->length += length < room ? length : room - 1;
  va_end(args);
}

// An id goes by the name of the actor that had it first.
void say_id(struct text *text, const char *label, pid_t id) {
  for (int actor = 0; id && actor < shared->actor_count; actor++) {
    if (shared->actors[actor].first_tid != id) continue;
    say(text, " %s=t%d", label, actor);
    return;
  }
  say(text, " %s=%d", label, id);
}

void say_signal(struct text *text, int signal) {
  const char *name = sigabbrev_np(signal);
  if (name) say(text, "SIG%s", name);
  else say(text, "SIGRTMIN%+d", signal - SIGRTMIN);
}

void say_signals(struct text *text, const char *label, uint64_t set) {
  bool most = __builtin_popcountl(set) > 32;
  say(text, " %s=%s{", label, most ? "~" : "");
  for (uint64_t rest = most ? ~set : set; rest; rest &= rest - 1) {
    say_signal(text, __builtin_ctzl(rest) + 1);
    if (rest & (rest - 1)) say(text, ",");
  }
  say(text, "}");
}

void note(enum note_kind kind, const struct text *text) {
  int index = shared->note_count++;
  require(index < MAX_NOTES, "room for a note");
  struct note *note = &shared->notes[index];
  note->actor = self();
  note->text = *text;
  note->kind = kind;
}

// When a call has its own process stopped or killed, it may or may not return first. So a result
// is held back while its thread is stopped, and lost if that dies. An event always shows.
static void print_notes_of(int actor, enum note_kind kind, int first) {
  if (kind == RESULT && state_of(actor) == STOPPED) return;
  for (struct note *note = shared->notes + first; note < shared->notes + shared->note_count; note++) {
    if (note->actor != actor || note->kind != (int)kind) continue;
    if (kind == EVENT || state_of(actor) == LIVE) printf("  t%d %s\n", actor, note->text.bytes);
    note->kind = NO_NOTE;
  }
}

// By actor, and results last, since the order in which they were written is a race.
void print_notes(void) {
  static int first;
  while (first < shared->note_count && shared->notes[first].kind == NO_NOTE) first++;
  for (int actor = 0; actor < shared->actor_count; actor++) {
    print_notes_of(actor, EVENT, first);
    print_notes_of(actor, RESULT, first);
  }
}
