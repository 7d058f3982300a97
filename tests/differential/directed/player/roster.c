// The director's view of the actors: the state of each, and whom a selector means.

#include "player.h"

static struct view {
  enum state state;
  pid_t parent, group, session;
} views[MAX_ACTORS], printed[MAX_ACTORS];

// The last actor but the keeper that was chosen to play. Selectors are relative to it.
static int focus = KEEPER;

enum state state_of(int actor) {
  return views[actor].state;
}

static struct view look_at(const struct actor *actor) {
  const struct view gone = {.state = GONE};
  char text[512];
  snprintf(text, sizeof text, "/proc/%d/stat", actor->pid);
  int file = actor->tid ? open(text, O_RDONLY) : -1;
  if (file == -1) return gone;
  ssize_t length = read(file, text, sizeof text - 1);
  close(file);
  require(length > 0, "/proc/PID/stat");
  text[length] = '\0';
  char *field = strrchr(text, ')') + 2, letter = *field++;
  struct view view = {.state = letter == 'T' ? STOPPED : LIVE};
  if (actor->tid != actor->pid) {
    return syscall(SYS_tgkill, actor->pid, actor->tid, 0) == 0 ? view : gone;
  }
  if (letter == 'Z') view.state = ZOMBIE;
  view.parent = strtol(field, &field, 10);
  view.group = strtol(field, &field, 10);
  view.session = strtol(field, &field, 10);
  return view;
}

void update_roster(void) {
  for (int actor = 0; actor < shared->actor_count; actor++) {
    if (views[actor].state != GONE) views[actor] = look_at(&shared->actors[actor]);
  }
}

void print_roster_changes(void) {
  static const char *const names[] = {"unseen", "live", "stopped", "zombie", "gone"};
  for (int actor = KEEPER + 1; actor < shared->actor_count; actor++) {
    const struct view *view = &views[actor];
    if (memcmp(view, &printed[actor], sizeof *view) == 0) continue;
    printed[actor] = *view;
    struct text text = {0};
    if (view->parent) {
      say_id(&text, "parent", view->parent);
      say_id(&text, "group", view->group);
      say_id(&text, "session", view->session);
    }
    printf("  t%d is %s%s\n", actor, names[view->state], text.bytes);
  }
}

static bool fits(const char *kind, int actor) {
  pid_t own = shared->actors[focus].pid;
  bool same_process = shared->actors[actor].pid == own;
  if (strcmp(kind, "self") == 0) return actor == focus;
  if (strcmp(kind, "sibling") == 0) return same_process && actor != focus;
  if (strcmp(kind, "own") == 0) return same_process;
  if (strcmp(kind, "other") == 0) return !same_process;
  if (strcmp(kind, "child") == 0) return views[actor].parent == own;
  if (strcmp(kind, "newest") == 0) return actor == shared->actor_count - 1;
  require(strcmp(kind, "any") == 0, kind);
  return true;
}

// A selector is a kind and a number, which counts round the actors of that kind.
static int choose(const char *selector, bool eligible(int actor)) {
  char kind[16] = {0};
  size_t letters = strcspn(selector, "0123456789");
  require(letters < sizeof kind, selector);
  memcpy(kind, selector, letters);
  int found[MAX_ACTORS], count = 0;
  for (int actor = KEEPER + 1; actor < shared->actor_count; actor++) {
    if (eligible(actor) && fits(kind, actor)) found[count++] = actor;
  }
  return count ? found[atoi(selector + letters) % count] : -1;
}

static bool can_play(int actor) {
  return views[actor].state == LIVE && shared->actors[actor].idle;
}

static bool exists(int actor) {
  return views[actor].state != GONE;
}

int choose_player(const char *selector) {
  if (strcmp(selector, "keeper") == 0) return can_play(KEEPER) ? KEEPER : -1;
  int player = choose(selector, can_play);
  if (player != -1) focus = player;
  return player;
}

int choose_target(const char *selector) {
  return choose(selector, exists);
}
