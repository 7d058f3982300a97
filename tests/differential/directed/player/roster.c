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

static struct view look_at_process(pid_t pid) {
  struct text path = {0};
  say(&path, "/proc/%d/stat", pid);
  int file = open(path.bytes, O_RDONLY);
  if (file == -1) return (struct view){.state = GONE};
  char line[128], *fields = line;
  ssize_t length = read(file, line, sizeof line - 1);
  close(file);
  require(length > 0, path.bytes);
  line[length] = '\0';
  cut(&fields, ')');
  cut(&fields, ' ');
  char letter = *cut(&fields, ' ');
  struct view view = {.state = letter == 'T' ? STOPPED : letter == 'Z' ? ZOMBIE : LIVE};
  view.parent = decimal(cut(&fields, ' '));
  view.group = decimal(cut(&fields, ' '));
  view.session = decimal(cut(&fields, ' '));
  return view;
}

// kernlet has no /proc/PID/task, so a thread counts as stopped when its leader is.
static struct view look_at_thread(const struct actor *actor) {
  if (!actor->tid) return (struct view){.state = GONE};
  int leader = 0;
  while (leader < shared->actor_count && shared->actors[leader].tid != actor->pid) leader++;
  enum state state = leader < shared->actor_count ? views[leader].state : GONE;
  if (state == GONE || syscall(SYS_tgkill, actor->pid, actor->tid, 0) == -1) state = GONE;
  return (struct view){.state = state == ZOMBIE ? LIVE : state};
}

// A leader comes before the threads that it leads.
void update_roster(void) {
  for (int index = 0; index < shared->actor_count; index++) {
    const struct actor *actor = &shared->actors[index];
    // A signal can hold up a fork after the actor has been given its place.
    if (views[index].state == GONE || !actor->first_tid) continue;
    views[index] = actor->tid == actor->pid ? look_at_process(actor->pid) : look_at_thread(actor);
  }
}

void print_roster_changes(void) {
  static const char *const names[] = {"unseen", "live", "stopped", "zombie", "gone"};
  for (int actor = KEEPER + 1; actor < shared->actor_count; actor++) {
    const struct view *view = &views[actor];
    if (memcmp(view, &printed[actor], sizeof *view) == 0) continue;
    printed[actor] = *view;
    struct text text = {0};
    say(&text, "  t%d is %s", actor, names[view->state]);
    if (view->parent) {
      say_id(&text, "parent", view->parent);
      say_id(&text, "group", view->group);
      say_id(&text, "session", view->session);
    }
    print_line(&text);
  }
}

static bool fits(const char *kind, int actor) {
  pid_t own = shared->actors[focus].pid;
  bool same_process = shared->actors[actor].pid == own;
  if (strcmp(kind, "any") == 0) return true;
  if (strcmp(kind, "self") == 0) return actor == focus;
  if (strcmp(kind, "sibling") == 0) return same_process && actor != focus;
  if (strcmp(kind, "own") == 0) return same_process;
  if (strcmp(kind, "other") == 0) return !same_process;
  if (strcmp(kind, "child") == 0) return views[actor].parent == own;
  require(strcmp(kind, "newest") == 0, kind);
  return actor == shared->actor_count - 1;
}

// A selector is a kind and a number, which counts round the actors of that kind.
static int choose(const char *selector, bool eligible(int actor)) {
  char kind[16] = {0};
  for (int at = 0; at < LENGTH(kind) - 1 && *selector >= 'a'; at++) kind[at] = *selector++;
  int found[MAX_ACTORS], count = 0;
  for (int actor = KEEPER + 1; actor < shared->actor_count; actor++) {
    if (eligible(actor) && fits(kind, actor)) found[count++] = actor;
  }
  return count ? found[decimal(selector) % count] : -1;
}

static bool can_play(int actor) {
  return views[actor].state == LIVE && shared->actors[actor].idle;
}

static bool exists(int actor) {
  return views[actor].state != UNSEEN && views[actor].state != GONE;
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
