// An actor sleeps until the director hands it a step, plays it, and notes the result.

#include "player.h"

// Not thread-local, because the child of a vfork shares its parent's variables.
int self(void) {
  pid_t tid = syscall(SYS_gettid);
  int actor = 0;
  while (shared->actors[actor].tid != tid) require(++actor < MAX_ACTORS, "an actor");
  return actor;
}

// An id goes by the name of the actor that had it first. -1 if none had.
int actor_named(pid_t id) {
  for (int actor = 0; id && actor < shared->actor_count; actor++) {
    if (shared->actors[actor].first_tid == id) return actor;
  }
  return -1;
}

// -1 when there is no room.
int new_actor(void) {
  if (shared->actor_count < MAX_ACTORS) return shared->actor_count++;
  errno = EUSERS;
  return -1;
}

static void play(struct step *step) {
  const struct call *call = &__start_calls[step->call];
  for (int index = 0; index < MAX_ARGS; index++) {
    if (step->is_string[index]) step->arg[index] += (long)step->strings;
  }
  struct text more = {0}, text = {0};
  long result = call->play(step->arg, &more);
  if (result == -1) say(&text, "%s = %s%s", call->name, strerrorname_np(errno), more.bytes);
  else say(&text, "%s = %ld%s", call->name, result, more.bytes);
  note(RESULT, &text);
}

// In a handler, `serve` takes this step for itself.
CALL(leave_handler) {
  errno = ESRCH;
  return -1;
}

static void serve(struct actor *actor) {
  for (;;) {
    actor->idle = true;
    while (!atomic_exchange(&actor->handed, 0)) {
      syscall(SYS_futex, &actor->handed, FUTEX_WAIT, 0, NULL);
    }
    actor->idle = false;
    struct step step = shared->step;
    if (actor->handlers && __start_calls[step.call].play == play_leave_handler) return;
    play(&step);
  }
}

// Plays steps from within a handler until `leave_handler`. What it interrupted waits till then.
void serve_in_handler(void) {
  struct actor *actor = &shared->actors[self()];
  bool was_idle = actor->idle;
  actor->handlers++;
  serve(actor);
  actor->handlers--;
  actor->idle = was_idle;
}

void become_actor(int index) {
  struct actor *actor = &shared->actors[index];
  actor->pid = getpid();
  actor->tid = actor->first_tid = syscall(SYS_gettid);
  for (;;) serve(actor);
}

void resume_after_exec(int index) {
  map_shared();
  struct actor *actor = &shared->actors[index];
  pid_t tid = syscall(SYS_gettid);
  // A thread that execs takes over its leader's id.
  for (int other = 0; other < shared->actor_count; other++) {
    if (shared->actors[other].tid == tid) shared->actors[other].tid = 0;
  }
  actor->tid = tid;
  actor->handlers = 0;
  struct text text = {0};
  say(&text, "execve = 0");
  say_id(&text, "tid", tid);
  say(&text, " altstack=%ld", disable_alternate_stack());
  note(EVENT, &text);
  for (;;) serve(actor);
}
