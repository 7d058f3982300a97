// Plays one sequence: hands each step to one actor, waits until all is still, and prints the notes.

#include "player.h"

// Deep, so that a few `..` stay among folders that are alike on both kernels.
static void enter_empty_folder(void) {
  require(chdir("/dev/shm") == 0, "/dev/shm");
  for (int depth = 0; depth < FOLDER_DEPTH; depth++) {
    require(mkdir("up", 0) == 0 && chmod("up", 0777) == 0 && chdir("up") == 0, "a folder");
  }
}

static void create_shared(void) {
  const char *path = "/dev/shm/shared";
  int file = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
  require(file != -1 && ftruncate(file, sizeof *shared) == 0 && unlink(path) == 0, path);
  require(dup2(file, SHARED_DESCRIPTOR) != -1 && close(file) == 0, "dup2");
  map_shared();
}

static void start_keeper(void) {
  int keeper = new_actor();
  pid_t child = fork();
  require(child != -1, "fork");
  if (child != 0) return;
  require(setsid() != -1, "setsid");
  // POSIX sends SIGHUP to every member of a newly orphaned group, but Linux 6.18 was seen to send
  // it only to the stopped ones. So every actor ignores it, and none blocks it.
  signal(SIGHUP, SIG_IGN);
  disable_alternate_stack();
  for (int descriptor = 0; descriptor < SHARED_DESCRIPTOR; descriptor++) close(descriptor);
  become_actor(keeper);
}

static void hand_step(int player) {
  struct actor *actor = &shared->actors[player];
  actor->handed = 1;
  syscall(SYS_futex, &actor->handed, FUTEX_WAKE, 1);
  settle();
  // A process whose leader has exited can be stopped without showing it.
  if (atomic_exchange(&actor->handed, 0)) printf("  t%d does not answer\n", player);
  update_roster();
  print_notes();
  print_roster_changes();
}

static void play_line(char *line) {
  int player = choose_player(cut(&line, ' '));
  struct text echo = {0};
  say(&echo, "t%d:", player);
  if (player == -1 || !parse_step(line, &shared->step, &echo)) {
    puts("skipped");
    return;
  }
  print_line(&echo);
  hand_step(player);
}

static void kill_actors(void) {
  for (int actor = 0; actor < shared->actor_count; actor++) {
    // A kill can have an orphan reaped, so look again each time.
    if (state_of(actor) != LIVE && state_of(actor) != STOPPED) continue;
    kill(shared->actors[actor].pid, SIGKILL);
    settle();
    update_roster();
  }
}

void direct(char *steps) {
  enter_empty_folder();
  create_shared();
  start_keeper();
  settle();
  update_roster();
  for (int count = 0; steps && *steps && *steps != '\n'; count++) {
    shared->step.letter = 'a' + count % 26;
    play_line(cut(&steps, '\n'));
    fflush(stdout);
  }
  kill_actors();
  puts("");
  fflush(stdout);
}
