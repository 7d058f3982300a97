// What actors report, in words that are the same on both kernels, and how the director prints it.

#include "player.h"

void say_id(struct text *text, const char *label, pid_t id) {
  int actor = actor_named(id);
  say(text, actor == -1 ? " %s=%d" : " %s=t%d", label, actor == -1 ? id : actor);
}

void say_signal(struct text *text, int signal) {
  const char *name = sigabbrev_np(signal);
  if (name) say(text, "SIG%s", name);
  else if (signal < SIGRTMIN) say(text, "%d", signal);
  else say(text, signal > SIGRTMIN ? "SIGRTMIN+%d" : "SIGRTMIN", signal - SIGRTMIN);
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
  memcpy(note->words, text->bytes, text->length + 1);
  note->kind = kind;
}

// When a call has its own process stopped or killed, it may or may not return first. So a result
// is held back while its thread is stopped, and lost if that dies. An event always shows.
static void print_note(struct note *note) {
  enum state state = note->kind == EVENT ? LIVE : state_of(note->actor);
  if (state == STOPPED) return;
  note->kind = NO_NOTE;
  if (state != LIVE) return;
  struct text line = {0};
  say(&line, "  t%d %s", note->actor, note->words);
  print_line(&line);
}

static int rank(const struct note *note) {
  return note->actor * 2 + (note->kind == RESULT);
}

// By actor, and results last, since the order in which they were written is a race.
void print_notes(void) {
  static struct note *sorted[MAX_NOTES];
  static int first;
  while (first < shared->note_count && shared->notes[first].kind == NO_NOTE) first++;
  int count = 0;
  for (int index = first; index < shared->note_count; index++) {
    struct note *note = &shared->notes[index];
    if (note->kind == NO_NOTE) continue;
    int at = count++;
    for (; at > 0 && rank(sorted[at - 1]) > rank(note); at--) sorted[at] = sorted[at - 1];
    sorted[at] = note;
  }
  for (int at = 0; at < count; at++) print_note(sorted[at]);
}
